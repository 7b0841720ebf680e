// What real `git diff` prints for a change must turn the old tree into the new one.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { applyPatch } from '@pi/natives/coding-agent'
import { link, makeRepo, makeTree, seededRandom, unixOnly } from '../support/index.mjs'
import { assertRefused, contentsOf } from './disk.mjs'

/** Fills a tree, and makes the files among `executables` executable. */
function build(tree, { files, executables = [] }) {
  tree.add(files)
  for (const path of executables) if (typeof files[path] === 'string') tree.chmod(path, 0o755)
  return tree
}

function diffOf(before, after, command) {
  const repo = build(makeRepo(), before)
  repo.git('add', '-A')
  repo.git('commit', '-qm', 'Before', '--allow-empty')
  repo.git('rm', '-rq', '--ignore-unmatch', '.')
  build(repo, after).git('add', '-A')
  repo.git('commit', '-qm', 'After\n\n- one\n- two', '--allow-empty')
  return { patch: repo.git(...command, 'HEAD~..HEAD'), expected: contentsOf(repo) }
}

async function assertReproduces(before, after, command = ['diff']) {
  const { patch, expected } = diffOf(before, after, command)
  if (patch === '') return
  const tree = build(makeTree(), before)
  await applyPatch({ cwd: tree.root, patch }).catch((error) => assert.fail(`${error.stack}\n${patch}`))
  const actual = contentsOf(tree)
  for (const path of Object.keys({ ...actual, ...expected })) {
    assert.deepEqual({ path, content: actual[path], patch }, { path, content: expected[path], patch })
  }
}

const COMMANDS = [
  ['diff'],
  ['diff', '-U1', '--no-renames'],
  ['diff', '-U0'],
  ['diff', '-C', '-C'],
  ['diff', '-B', '--no-renames'],
  ['diff', '--no-prefix'],
  ['diff', '--src-prefix=i/', '--dst-prefix=w/'],
  ['-c', 'core.quotePath=false', 'diff'],
  ['format-patch', '--stdout'],
]
const NAMES = [
  'a',
  'b',
  'c.txt',
  'my notes',
  'x b',
  'ends ',
  '日本',
  'say "hi"',
  'tab\there',
  'back\\slash',
  'new\nline',
]
const LINES = ['', ' ', '}', '}', '-- a', '++ b', '@@ -1 +1 @@', '\\ x', 'diff --git a/x b/x', 'é😀', 'a\rb', '- ']

function generator(random) {
  const line = () => (random.chance(0.4) ? random.pick(LINES) : `line ${random.int(0, 999)}`)
  const saved = (lines) => {
    const ends = random.pick([['\n'], ['\n'], ['\r\n'], ['\n', '\r\n']])
    const text = lines.map((body) => body + random.pick(ends)).join('')
    return (random.chance(0.15) ? '\ufeff' : '') + (random.chance(0.25) ? text.replace(/\r?\n$/, '') : text)
  }
  const content = () => {
    if (random.chance(0.1)) return link(`target${random.int(0, 3)}`)
    return random.chance(0.1) ? '' : saved(random.list(1, 30, line))
  }
  const edited = (old) => {
    if (typeof old !== 'string' || random.chance(0.1)) return content()
    if (random.chance(0.15)) return saved(old.replace('\ufeff', '').split(/\r?\n/))
    const change = (kept) => (random.chance(0.1) ? random.pick(['', `${line()}\n${kept}`, `${line()}\r\n`]) : kept)
    return old
      .split(/(?<=\n)/)
      .map(change)
      .join('')
  }
  /** Puts `value` at a random path, unless that clashes with another. */
  const place = (files, value) => {
    const path = random.list(1, 2, () => random.pick(NAMES)).join('/')
    const clashes = (other) => `${other}/`.startsWith(`${path}/`) || path.startsWith(`${other}/`)
    if (!Object.keys(files).some(clashes)) files[path] = value
  }
  const withModes = (files) => ({ files, executables: Object.keys(files).filter(() => random.chance(0.15)) })

  return () => {
    const [before, after, loose] = [{}, {}, random.list(0, 3, content)]
    for (const value of random.list(4, 10, content)) place(before, value)
    for (const [path, old] of Object.entries(before)) {
      const next = () => (random.chance(0.6) ? edited(old) : old)
      if (random.chance(0.6)) after[path] = next()
      if (random.chance(0.35)) loose.push(next())
    }
    for (const value of loose) place(after, value)
    return [withModes(before), withModes(after)]
  }
}

for (const [index, command] of COMMANDS.entries()) {
  test(`generated changes, as git ${command.join(' ')} prints them`, unixOnly, async () => {
    const change = generator(seededRandom(index))
    for (let round = 0; round < 8; round++) await assertReproduces(...change(), command)
  })
}

test('files, folders and links trade places', unixOnly, async () => {
  const one = { files: { a: 'file\n', 'b/c/d': 'deep\n', e: link('real'), f: link('a'), 'real/x': 'x\n' } }
  const other = { files: { 'a/x': 'inner\n', b: 'flat\n', 'e/x': 'own\n', f: 'plain\n', 'real/x': 'x\n' } }
  await assertReproduces(one, other)
  await assertReproduces(other, one)
  await assertReproduces({ files: { a: link('x') } }, { files: { 'a/b': 'new\n', z: link('x') } })
})

test('a copy is of the file as it was, though the patch replaces it', unixOnly, () =>
  assertReproduces({ files: { a: link('x') } }, { files: { a: 'file\n', b: link('x') } }, ['diff', '-B', '-M']),
)

test('binary files and UTF-16, with --binary', async () => {
  const random = seededRandom(1)
  const noise = (size) => Buffer.from([0, ...random.list(size, size, () => random.int(0, 255))])
  const [large, moved] = [noise(150_000), noise(100)]
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')
  const before = { files: { large, gone: noise(10), moved, text: utf16('old\n') } }
  const grown = Buffer.concat([large.subarray(0, 70_000), noise(200), large.subarray(70_100)])
  const after = { files: { large: grown, added: noise(300), there: moved, text: utf16('new\n') } }
  await assertReproduces(before, after, ['diff', '--binary'])

  const { patch } = diffOf(before, after, ['diff', '--binary'])
  const tree = build(makeTree(), before)
  const damaged = patch.replace(/(\ndelta \d+\n.{10})./, '$1')
  await assertRefused(tree, () => applyPatch({ cwd: tree.root, patch: damaged }), { code: 'ERR_INVALID_PATCH' })
  tree.write('gone', noise(10))
  await assertRefused(tree, () => applyPatch({ cwd: tree.root, patch }), { code: 'ERR_PATCH_FAILED' })
})

test('a binary file is deleted or renamed without --binary', () =>
  assertReproduces({ files: { gone: '\0a', moved: '\0b' } }, { files: { there: '\0b' } }))
