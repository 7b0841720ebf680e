import assert from 'node:assert/strict'
import { statSync } from 'node:fs'
import { describe, test } from 'node:test'
import { FileType, glob } from '@pi/natives'
import { globIn, globPaths, makeTree, measure, numbered, pathsOf } from '../support/index.mjs'

const tree = makeTree(['README.md', 'a.ts', 'empty/', 'src/B.TS', 'src/a.ts', 'src/lib/c.ts'])

test('a result has rows of path and type, and their number', async () => {
  assert.deepEqual(await globIn(tree, 'src/*'), {
    matches: [
      { path: 'src/B.TS', fileType: 1 },
      { path: 'src/a.ts', fileType: 1 },
      { path: 'src/lib', fileType: 2 },
    ],
    totalMatches: 3,
    limitReached: false,
    skipped: [],
  })
})

test('FileType is a value at run time', () => {
  assert.deepEqual([FileType.File, FileType.Dir, FileType.Symlink], [1, 2, 3])
})

test('a pattern without / matches at any depth, unless recursive is false', async () => {
  assert.deepEqual(await globPaths(tree, '*.ts'), ['a.ts', 'src/a.ts', 'src/lib/c.ts'])
  assert.deepEqual(await globPaths(tree, '*.ts', { recursive: false }), ['a.ts'])
  assert.deepEqual(await globPaths(tree, 'src/**/*.ts', { recursive: false }), ['src/a.ts', 'src/lib/c.ts'])
})

test('fileType keeps one type', async () => {
  assert.deepEqual(await globPaths(tree, '*', { fileType: FileType.Dir }), ['empty', 'src', 'src/lib'])
  assert.deepEqual(await globPaths(tree, 'src/*', { fileType: FileType.File }), ['src/B.TS', 'src/a.ts'])
  assert.deepEqual(await globPaths(tree, '*', { fileType: FileType.Symlink }), [])
  await assert.rejects(globIn(tree, '*', { fileType: 4 }), { name: 'RangeError', message: /fileType/ })
})

test('ignoreCase covers folders, classes, exclusions and letters beyond ASCII', async () => {
  const options = { ignoreCase: true }
  assert.deepEqual(await globPaths(tree, 'SRC/*.ts'), [])
  assert.deepEqual(await globPaths(tree, 'SRC/*.ts', options), ['src/B.TS', 'src/a.ts'])
  assert.deepEqual(await globPaths(tree, 'readme.MD', options), ['README.md'])
  assert.deepEqual(await globPaths(tree, '[b-c].ts', options), ['src/B.TS', 'src/lib/c.ts'])
  assert.deepEqual(await globPaths(tree, ['*.ts', '!A.*'], options), ['src/B.TS', 'src/lib/c.ts'])
  assert.deepEqual(await globPaths(makeTree(['Ölçü/Жук.txt']), 'öLÇÜ/жУК.*', options), ['Ölçü/Жук.txt'])
})

describe('maxResults', () => {
  test('limitReached is true only if another row exists', async () => {
    const names = numbered(101, (n) => `f${n}`)
    const many = makeTree(names.slice(0, 100))
    for (const limitReached of [false, true]) {
      for (const sortByMtime of [false, true]) {
        const result = await globIn(many, '*', { maxResults: 100, sortByMtime })
        assert.deepEqual([result.limitReached, result.totalMatches, result.matches.length], [limitReached, 100, 100])
      }
      many.write(names[100])
    }
    assert.deepEqual(await globPaths(many, '*', { maxResults: 100 }), names.slice(0, 100))
  })

  test('rows that a filter removes do not count', async () => {
    const result = await globIn(tree, '*', { maxResults: 2, fileType: FileType.Dir, exclude: 'lib' })
    assert.deepEqual([pathsOf(result), result.limitReached], [['empty', 'src'], false])
  })

  test('0 gives no rows, and says whether there are any', async () => {
    const none = { matches: [], totalMatches: 0, skipped: [] }
    assert.deepEqual(await globIn(tree, '*.ts', { maxResults: 0 }), { ...none, limitReached: true })
    assert.deepEqual(await globIn(tree, '*.py', { maxResults: 0 }), { ...none, limitReached: false })
  })
})

describe('sortByMtime', () => {
  const dated = makeTree({ a: '1', 'd/tie': '22', tie: '333', z: '' })
  for (const [path, mtime] of Object.entries({ a: 1e12, d: 1.1e12, 'd/tie': 1.2e12, tie: 1.2e12, z: 1.3e12 }))
    dated.setMtime(path, mtime)

  test('puts the newest first and ties in path order, with mtime, and size for files', async () => {
    assert.deepEqual((await globIn(dated, '*', { sortByMtime: true })).matches, [
      { path: 'z', fileType: FileType.File, mtime: 1.3e12, size: 0 },
      { path: 'd/tie', fileType: FileType.File, mtime: 1.2e12, size: 2 },
      { path: 'tie', fileType: FileType.File, mtime: 1.2e12, size: 3 },
      { path: 'd', fileType: FileType.Dir, mtime: 1.1e12 },
      { path: 'a', fileType: FileType.File, mtime: 1e12, size: 1 },
    ])
  })

  test('comes before maxResults', async () => {
    assert.deepEqual(await globPaths(dated, '*', { sortByMtime: true, maxResults: 2 }), ['z', 'd/tie'])
  })

  test('tells apart times within a second, and takes times in 1970 and in the future', async () => {
    const close = makeTree(['a', 'b', 'c', 'd'])
    for (const [path, mtime] of Object.entries({ a: 0, b: 1e12 + 250, c: 1e12 + 500, d: 4e12 }))
      close.setMtime(path, mtime)
    const { matches } = await globIn(close, '*', { sortByMtime: true })
    assert.deepEqual(
      matches.map(({ path, mtime }) => [path, mtime]),
      ['d', 'c', 'b', 'a'].map((path) => [path, statSync(close.path(path)).mtimeMs]),
    )
  })
})

describe('an uncached glob lists only the folders that can match', () => {
  const wide = makeTree([
    'widget/a.c',
    'kernel/sched/core.c',
    'kernel/time/t.c',
    ...numbered(1000, (n) => `huge/d${n}/f.c`),
  ])
  for (const [options, paths, most] of [
    [{ pattern: '*widget*', recursive: false }, ['widget'], 1],
    [{ pattern: 'kernel/sched/*.c' }, ['kernel/sched/core.c'], 3],
    [{ pattern: '{widget,kernel/time}/*.c' }, ['kernel/time/t.c', 'widget/a.c'], 4],
    [{ pattern: 'core.c', exclude: 'huge' }, ['kernel/sched/core.c'], 5],
    [{ pattern: '*.c', maxResults: 1 }, ['huge/d0000/f.c'], 500],
  ]) {
    test(JSON.stringify(options), async () => {
      const { result, directoriesListed } = await measure(() => glob({ path: wide.root, ...options }))
      assert.deepEqual(pathsOf(result), paths)
      assert.ok(directoriesListed >= 1 && directoriesListed <= most, `${directoriesListed} folders were listed`)
    })
  }
})
