// What a toolkit refuses: denied paths, git's data, and a write over a change that the model has not seen.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { createToolkit, renderFileMentions } from '@pi/natives/coding-agent'
import {
  addition,
  assertRefused,
  contentsOf,
  deletion,
  linking,
  patchOf,
  renaming,
  textOf,
} from '../coding-agent/disk.mjs'
import { link, makeTree, seededRandom, unixOnly } from '../support/index.mjs'
import { toolkitFor } from './calls.mjs'

const DENIED = { code: 'ERR_DENIED' }

test('bad options fail at once', () => {
  const cwd = makeTree().root
  assert.throws(() => createToolkit({ cwd, roots: ['missing'] }), { code: 'ENOENT' })
  assert.throws(() => createToolkit({ cwd, deny: ['!a'] }), { code: 'ERR_INVALID_PATTERN' })
  assert.throws(() => createToolkit({ cwd, ignoreFiles: ['a/b'] }), RangeError)
})

test('readOnly leaves the editing tools out', () => {
  const { tools } = toolkitFor(makeTree(), { readOnly: true })
  assert.deepEqual(
    tools.map(({ name }) => name),
    ['find_files', 'search_files', 'read_file'],
  )
})

describe('denied paths and .git', () => {
  const tree = makeTree({ '.git/HEAD': 'ref\n', 'app/.env': 'secret\n', 'app/a.ts': 'code\n' })
  const toolkit = toolkitFor(tree, { deny: ['.env'] })

  for (const [tool, input] of [
    ['read_file', { path: 'app/.env' }],
    ['read_file', { path: 'app/../app/.ENV' }],
    ['search_files', { pattern: '.', path: 'app/.env' }],
    ['write_file', { path: '.env', content: '' }],
    ['replace_in_file', { path: 'app/.env', oldText: 'secret', newText: '' }],
    ['apply_patch', { patch: renaming('app/.env', 'open.txt') }],
    ['rename_path', { from: 'app/a.ts', to: '.env' }],
    ['rename_path', { from: 'app', to: 'moved' }],
    ['delete_path', { path: 'app', recursive: true }],
    ['delete_path', { path: '.git', recursive: true }],
    ['rename_path', { from: '.git', to: 'old' }],
    ['write_file', { path: '.git/hooks/x', content: '' }],
    ['write_file', { path: '.GIT/config', content: '' }],
    ['apply_patch', { patch: addition('.git/hooks/x') }],
  ]) {
    test(`${tool} ${JSON.stringify(input)}`, () => assertRefused(tree, () => toolkit[tool](input), DENIED))
  }
})

describe('no lost edit', () => {
  for (const [how, see] of Object.entries({
    read: (toolkit) => toolkit.read_file({ path: 'a.txt' }),
    attached: (toolkit) => toolkit.resolveFileMentions('@a.txt'),
    wrote: (toolkit) => toolkit.write_file({ path: 'a.txt', content: 'one\n' }),
  })) {
    test(`a file that changed since the toolkit ${how} it must be read again`, async () => {
      const tree = makeTree({ 'a.txt': 'one\n' })
      const toolkit = toolkitFor(tree)
      await see(toolkit)
      tree.writeKeepingMtime('a.txt', 'two\n')
      const write = () => toolkit.write_file({ path: 'a.txt', content: 'mine\n' })
      await assertRefused(tree, write, { code: 'ERR_FILE_CHANGED', message: /Read it again/ })
      await toolkit.read_file({ path: 'a.txt' })
      await write()
      assert.equal(textOf(tree, 'a.txt'), 'mine\n')
    })
  }

  test('an edit of another line, a read past the end or a rename does not count as seeing the change', async () => {
    const tree = makeTree({ 'a.txt': 'one\n' })
    const toolkit = toolkitFor(tree)
    await toolkit.read_file({ path: 'a.txt' })
    tree.write('a.txt', 'one\nby hand\n')
    await toolkit.replace_in_file({ path: 'a.txt', oldText: 'one', newText: 'two' })
    await toolkit.read_file({ path: 'a.txt', offset: 9 })
    await toolkit.rename_path({ from: 'a.txt', to: 'b.txt' })
    await assertRefused(tree, () => toolkit.write_file({ path: 'b.txt', content: '' }), { code: 'ERR_FILE_CHANGED' })
  })
})

describe('random calls', unixOnly, () => {
  const SECRET = 'hunter2'
  const guarded = ['outside/o.txt', 'ws/.env', 'ws/src/deep/key.pem', 'ws/private/p.txt', 'lib/.env']
  const files = {
    ...Object.fromEntries(guarded.map((path) => [path, `text ${SECRET}\n`])),
    'ws/.git/HEAD': 'text\n',
    'ws/src/a.txt': 'text\n',
    'lib/b.txt': 'text\n',
    'ws/toEnv': link('.env'),
    'ws/toPrivate': link('private'),
    'ws/toGit': link('.git'),
    'ws/toOutside': link('../outside'),
    'ws/src/up': link('..'),
    'ws/dangling': link('private/new.txt'),
  }
  const NAMES = [
    ...new Set(Object.keys(files).flatMap((path) => path.split('/'))),
    '..',
    '.',
    '.GIT',
    '.Env',
    'new',
    '*',
  ]
  const isGuarded = ([path]) => /^outside\/|^ws\/(\.git|private)\/|(\.env|\.pem)$/i.test(path)

  function randomCall(random, tree) {
    const known = () =>
      random
        .pick(Object.keys(files))
        .replace(/^(?!ws\/)/, '../')
        .replace(/^ws\//, '')
    const invented = () => random.list(1, 3, () => random.pick(NAMES)).join('/')
    const path = () =>
      random.pick(['', '', '', './', '@', `${tree.path('ws')}/`]) +
      random.pick([known, invented, () => random.pick(NAMES)])()
    const wide = () => ({ gitignore: random.chance(0.5), path: random.list(0, 2, path) })
    const patch = () =>
      random.pick([
        addition(path()),
        deletion(path(), 'text'),
        patchOf(path(), ['-text', '+changed']),
        renaming(path(), path()),
        renaming(path(), path()).replaceAll('rename', 'copy'),
        linking(path(), path()),
      ])
    const beginPatch = () => `*** Begin Patch\n*** Update File: ${path()}\n*** Move to: ${path()}\n*** End Patch\n`
    return random.pick([
      ['read_file', { path: path() }],
      [
        'search_files',
        { pattern: random.pick(['.', 'text', 'Hunter_2', 'HUNTER2']), glob: random.pick(['', path()]), ...wide() },
      ],
      ['find_files', { pattern: random.pick(['**', path()]), ...wide() }],
      ['write_file', { path: path(), content: 'text\n' }],
      ['replace_in_file', { path: path(), oldText: random.pick(['text', 'text hunter']), newText: 'text' }],
      ['apply_patch', { patch: random.list(1, 2, patch).join('') }],
      ['apply_patch', { patch: beginPatch() }],
      ['delete_path', { path: path(), recursive: true }],
      ['rename_path', { from: path(), to: path(), overwrite: true }],
      ['mention', `@${path()}`],
    ])
  }

  for (const seed of [1, 2, 3, 4, 5, 6]) {
    test(`no denied content comes out, and nothing guarded changes (seed ${seed})`, async () => {
      const random = seededRandom(seed)
      const tree = makeTree(files)
      const toolkit = toolkitFor({ root: tree.path('ws') }, { roots: ['../lib'], deny: ['.env', '*.pem', 'private/'] })
      toolkit.mention = async (text) => renderFileMentions(await toolkit.resolveFileMentions(text))
      const guardedContents = () => Object.entries(contentsOf(tree)).filter(isGuarded)
      const before = guardedContents()
      let refused = 0
      for (let step = 0; step < 250; step++) {
        const [tool, input] = randomCall(random, tree)
        const answer = await toolkit[tool](input).catch((error) => {
          refused++
          return error.message
        })
        const call = `${tool} ${JSON.stringify(input)}`
        assert.ok(!answer.includes(SECRET), `${call}\n${answer}`)
        assert.deepEqual(guardedContents(), before, call)
      }
      assert.ok(refused < 210, `${refused} calls were refused`)
    })
  }
})
