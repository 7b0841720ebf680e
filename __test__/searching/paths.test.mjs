// The `paths` option.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { glob, grep, snapshotScope } from '@pi/natives'
import {
  byBytes,
  EVERYTHING,
  filesOf,
  filesWith,
  fuzzyPaths,
  globPaths,
  grepIn,
  grepPaths,
  link,
  makeRepo,
  makeTree,
  measure,
  numbered,
  oneAnswer,
  pathsOf,
  seededRandom,
  unixOnly,
} from '../support/index.mjs'

const FILES = [
  '.config/.env',
  '.config/c.txt',
  '.hidden.txt',
  'a-b/x.txt',
  'a.txt',
  'a/debug.log',
  'a/deep/y.txt',
  'a/dist/d.txt',
  'a/x.txt',
  'a/z.md',
  'node_modules/p/node_modules/q.txt',
  'node_modules/p/p.txt',
]
const tree = makeRepo({ ...filesWith('text', FILES), '.gitignore': 'dist/\n*.log\n', 'logo.png': '\0text' })

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  const search = (paths, options) =>
    oneAnswer(operation, { ...everything, path: tree.root, hidden: false, paths, ...options })
  const files = async (...args) => filesOf(await search(...args))

  test(`${operation} looks only in the entries, and gives each file once`, async () => {
    const paths = ['a/deep', './a/', tree.path('a.txt'), 'a-b/../a/x.txt', 'a.txt']
    assert.deepEqual(await files(paths), ['a.txt', 'a/deep/y.txt', 'a/x.txt', 'a/z.md'])
    assert.deepEqual(await search(['.']), await search(undefined))
    assert.deepEqual((await search([])).matches, [])
  })

  test(`${operation} enters what is ignored, hidden or node_modules, but applies the rules inside`, async () => {
    const paths = ['.config', '.hidden.txt', 'a/debug.log', 'a/dist', 'node_modules/p']
    const named = ['.config/c.txt', '.hidden.txt', 'a/debug.log', 'a/dist/d.txt', 'node_modules/p/p.txt']
    assert.deepEqual(await files(paths), named)
    assert.deepEqual(await files(['', ...paths]), [...named, ...(await files(undefined))].sort(byBytes))
    assert.deepEqual(await files(['a', 'a-b'], { exclude: 'a/deep' }), ['a-b/x.txt', 'a/x.txt', 'a/z.md'])
  })

  test(`${operation} refuses an entry that is missing or outside the root`, async () => {
    await assert.rejects(search(['a', 'a/missing']), { code: 'ENOENT', path: tree.path('a/missing') })
    for (const outside of ['..', '../elsewhere', makeTree().root, `${tree.root}2`]) {
      await assert.rejects(search([outside]), { name: 'RangeError', message: /^paths .*outside the root/ })
    }
  })
}

test('a folder on the way, or one that is named, is a row only where a listed folder shows it', async () => {
  assert.deepEqual(await globPaths(tree, '*', { paths: ['a/deep'] }), ['a/deep/y.txt'])
  assert.deepEqual(await globPaths(tree, '*/', { paths: ['a', 'a/deep', 'a/dist'] }), ['a/deep'])
  assert.deepEqual(await fuzzyPaths(tree, 'deep', { paths: ['a/deep'] }), ['a/deep/y.txt'])
})

test('globs are relative to the root, and limits cover the whole call', async () => {
  assert.deepEqual(await globPaths(tree, 'a/*.txt', { paths: ['a', 'a-b', 'a.txt'] }), ['a/x.txt'])
  const page = await grepIn(tree, 'text', { paths: ['a', 'a-b', 'a.txt'], offset: 1, maxCount: 2 })
  assert.deepEqual([pathsOf(page), page.limitReached], [['a.txt', 'a/deep/y.txt'], true])
})

test('grep searches a named file as it does a root: outside its glob and type, and if it is binary', async () => {
  const paths = ['a-b', 'a/deep/y.txt', 'a/z.md', 'logo.png']
  for (const filter of [{ glob: 'docs/*.rs' }, { type: 'rust' }]) {
    assert.deepEqual(await grepPaths(tree, 'text', { paths, ...filter }), paths.slice(1))
  }
})

test("outside a repository, the root's ignore files still apply", async () => {
  const plain = makeTree({ '.gitignore': '*.log', 'a/.ignore': 'b/c', 'a/b/c': '', 'a/b/d.log': '', 'a/b/e': '' })
  assert.deepEqual(await globPaths(plain, '*', { paths: ['a/b'] }), ['a/b/e'])
})

test('a link is followed, and rows keep its spelling', unixOnly, async () => {
  const linked = makeTree({
    'real/f': 'text',
    'in/dir': link('../real'),
    'in/file': link('../real/f'),
    'in/up': link('..'),
  })
  assert.deepEqual(await grepPaths(linked, 'text', { paths: ['in/dir', 'in/file'] }), ['in/dir/f', 'in/file'])
  assert.deepEqual(await grepPaths(linked, 'text', { paths: ['in/up'] }), ['in/up/real/f'])
  assert.deepEqual(await globPaths(linked, '*', { paths: ['in', 'in/dir/f'] }), [
    'in/dir',
    'in/dir/f',
    'in/file',
    'in/up',
  ])
  const alias = makeTree({ alias: link(linked.root) }).path('alias/real')
  assert.deepEqual(await grepPaths(linked, 'text', { paths: [alias] }), ['real/f'])
})

test('only the named folders are listed', async () => {
  const wide = makeTree(numbered(50, (n) => `top/${n}/f`))
  for (const cache of [false, true]) {
    const { directoriesListed } = await measure(() =>
      glob({ path: wide.root, pattern: '*', paths: ['top/001', 'top/002/f'], cache }),
    )
    assert.equal(directoriesListed, 1)
  }
})

test('snapshotScope takes it too', async () => {
  const snapshot = await snapshotScope({ path: tree.root, pattern: '**', paths: ['a/deep', 'a/debug.log'] })
  assert.deepEqual(
    snapshot.toJSON().files.map(([path]) => path),
    ['a/debug.log', 'a/deep/y.txt'],
  )
})

test('grep gives the union of one call for each entry', async () => {
  const random = seededRandom(12)
  const entries = [
    ...FILES,
    'logo.png',
    '.',
    '.config',
    'a',
    'a-b',
    'a/deep',
    'a/dist',
    'node_modules',
    'node_modules/p',
  ]
  for (let round = 0; round < 150; round++) {
    const paths = random.list(1, 4, () => random.pick(entries))
    const options = {
      pattern: 'text',
      hidden: random.chance(0.5),
      gitignore: random.chance(0.7),
      cache: random.chance(0.5),
    }
    const union = new Set()
    for (const entry of paths) {
      const found = pathsOf(await grep({ ...options, path: tree.path(entry) }))
      const isFile = FILES.includes(entry) || entry === 'logo.png'
      for (const path of found) union.add(isFile ? entry : entry === '.' ? path : `${entry}/${path}`)
    }
    assert.deepEqual(pathsOf(await grep({ ...options, path: tree.root, paths })), [...union].sort(byBytes), `${paths}`)
  }
})

test('wildcards match the hidden names that an entry spells, and no others, beside a glob with a dot', async () => {
  const { root } = makeTree(['.config/.env', '.config/.other', '.config/a.ts', 'src/.config/b.ts'])
  for (const cache of [false, true]) {
    const { matches } = await glob({ pattern: ['.env', '*.ts'], path: root, paths: ['.config', 'src'], cache })
    assert.deepEqual(
      matches.map(({ path }) => path),
      ['.config/.env', '.config/a.ts'],
    )
  }
})

test('an entry under a file is missing, and a file cannot be the root of entries', async () => {
  const tree = makeTree(['a.ts'])
  await assert.rejects(grep({ pattern: 'a', path: tree.root, paths: ['a.ts/b'] }), { code: 'ENOENT' })
  await assert.rejects(grep({ pattern: 'a', path: tree.path('a.ts'), paths: ['b'] }), { code: 'ENOTDIR' })
})
