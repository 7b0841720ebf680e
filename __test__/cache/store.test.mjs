// One store of directories: whatever the root, the search or the flags, a directory is listed and watched once.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import {
  configureFsScanCache,
  flushFsScanCache,
  fsScanCacheStats,
  fuzzyFind,
  glob,
  grep,
  invalidateFsScanCache,
  snapshotScope,
} from '@pi/natives'
import {
  inOtherProcess,
  letStampsAge,
  linuxOnly,
  makeTree,
  measure,
  numbered,
  outcomeOf,
  pathsOf,
  resetCache,
  scratchFolder,
} from '../support/index.mjs'

const FOLDERS = numbered(30, (n) => `src/${n}`)
/** The root, `src` and its folders. */
const SHOWN = FOLDERS.length + 2

async function agedTree(policy, { git = true } = {}) {
  const files = Object.fromEntries(FOLDERS.map((folder) => [`${folder}/f.txt`, 'some text']))
  const tree = makeTree({ ...files, '.gitignore': 'out/\n*.log\n', 'out/o.txt': 'some text', 'a.log': '' }, { git })
  await letStampsAge()
  resetCache(policy)
  return tree
}

const variedCalls = (tree) => [
  ['glob', { path: tree.root, pattern: '*' }],
  ['glob', { path: tree.root, pattern: '*', sortByMtime: true, hidden: true }],
  ['fuzzyFind', { path: tree.root, query: 'f' }],
  ['grep', { path: tree.root, pattern: 'text', includeNodeModules: true }],
  ['grep', { path: tree.root, pattern: 'text', paths: ['src/001', 'src/002/f.txt'] }],
  ['glob', { path: tree.path('src'), pattern: '*', gitignore: false }],
  ...FOLDERS.map((folder) => ['grep', { path: tree.path(folder), pattern: 'text' }]),
]
const cached = ([operation, options]) => outcomeOf(operation, { ...options, cache: true })

/** Makes each call in turn, holds its answer against an uncached one, and resolves to the directories listed. */
async function listedBy(calls) {
  const expected = await inOtherProcess(calls)
  const { directoriesListed } = await measure(async () => {
    for (const [index, call] of calls.entries()) assert.deepEqual(await cached(call), expected[index])
  })
  return directoriesListed
}

for (const freshness of ['ttl', 'live']) {
  describe(freshness, () => {
    test('every root, search and flag shares the directories, in either order and through evictions', async () => {
      const tree = await agedTree({ freshness, maxEntries: 2 })
      assert.equal(await listedBy(variedCalls(tree)), SHOWN)
      invalidateFsScanCache()
      assert.equal(await listedBy(variedCalls(tree).reverse()), SHOWN)
      const snapshot = await measure(() => snapshotScope({ path: tree.root, pattern: '**', cache: true }))
      assert.equal(snapshot.directoriesListed, 0)
    })

    test('concurrent searches with different keys list each directory once between them', async () => {
      const tree = await agedTree({ freshness })
      assert.equal((await measure(() => Promise.all(variedCalls(tree).map(cached)))).directoriesListed, SHOWN)
    })

    test('a small folder of a cold tree costs only itself, and a wider flag only what it adds', async () => {
      const tree = await agedTree({ freshness })
      assert.equal(await listedBy([['glob', { path: tree.path('src/003'), pattern: '*' }]]), 1)
      assert.equal(await listedBy([['glob', { path: tree.root, pattern: '*' }]]), SHOWN - 1)
      assert.equal(await listedBy([['glob', { path: tree.root, pattern: '*', gitignore: false }]]), 1)
    })

    test('a miss answers as a fresh walk would, with no invalidation, and lists only what changed', async () => {
      const tree = await agedTree({ freshness })
      await glob({ path: tree.root, pattern: '*', cache: true })
      tree.write('src/004/new.txt').write('.gitignore', 'out/\nf.txt\n')
      const miss = await measure(() => fuzzyFind({ path: tree.root, query: '.txt', cache: true }))
      assert.deepEqual(pathsOf(miss.result), ['src/004/new.txt'])
      assert.deepEqual([miss.misses, miss.result.cacheAgeMs, miss.directoriesListed], [1, 0, 1])
    })

    test('a folder that takes the place of an unwatched ancestor is not taken for the old one', async () => {
      const tree = makeTree(['top/root/sub/old', 'other/root/sub/new'])
      await letStampsAge()
      resetCache({ freshness })
      await glob({ path: tree.path('top/root'), pattern: '*', cache: true })
      tree.rename('top', 'gone').rename('other', 'top')
      assert.deepEqual(pathsOf(await glob({ path: tree.root, pattern: 'top/*/*/*', cache: true })), [
        'top/root/sub/new',
      ])
    })
  })
}

test('directories count towards maxBytes, and are listed again once they are evicted', async () => {
  const tree = await agedTree({ maxEntries: 0 })
  const list = () => measure(() => glob({ path: tree.root, pattern: '*', cache: true }))
  assert.ok((await list()).bytes > 0)
  assert.equal((await list()).directoriesListed, 0)
  configureFsScanCache({ maxBytes: 0 })
  assert.deepEqual([fsScanCacheStats().bytes, (await list()).directoriesListed], [0, SHOWN])
})

test('a directory has one watch, which lasts while its repository has any listing', linuxOnly, async () => {
  const tree = await agedTree({ freshness: 'live', maxEntries: 2 })
  await listedBy(variedCalls(tree))
  assert.equal(fsScanCacheStats().watches, SHOWN)
  for (const other of [makeTree(), makeTree()]) await glob({ path: other.root, pattern: '*', cache: true })
  assert.equal(fsScanCacheStats().watches, 2)

  tree.write('src/005/f.txt', 'unwatched edit')
  const { result, directoriesListed } = await measure(() =>
    grep({ path: tree.root, pattern: 'unwatched', cache: true }),
  )
  assert.deepEqual([pathsOf(result), directoriesListed], [['src/005/f.txt'], 0])
})

for (const git of [true, false]) {
  test(`the disk tier serves every root and flag ${git ? 'in' : 'outside'} a repository`, async () => {
    const tree = await agedTree({ cacheDir: scratchFolder() }, { git })
    await grep({ path: tree.root, pattern: 'text', cache: true })
    for (const call of variedCalls(tree).slice(0, 8)) {
      await flushFsScanCache()
      invalidateFsScanCache()
      assert.equal(await listedBy([call]), 0, JSON.stringify(call))
    }
    invalidateFsScanCache()
    const subfolder = await measure(() => grep({ path: tree.path('src'), pattern: 'absent', cache: true }))
    assert.deepEqual([subfolder.filesRead, subfolder.disk.failures], [0, 0])

    invalidateFsScanCache()
    tree.write('src/006/new.txt')
    assert.equal(await listedBy([['fuzzyFind', { path: tree.path('src'), query: 'new' }]]), 1)
  })
}

for (const freshness of ['ttl', 'live']) {
  test(`an evicted large listing is a miss, and shows what changed meanwhile, under '${freshness}'`, async () => {
    const tree = makeTree(numbered(1200, (n) => `src/${n % 100}/${n}.txt`))
    const search = (options) => outcomeOf('grep', { pattern: 'hit', path: tree.root, cache: true, ...options })
    await letStampsAge()
    resetCache({ freshness, maxEntries: 1 })
    await search()
    for (const [round, options] of [{}, { paths: ['src'] }, {}].entries()) {
      await search({ path: tree.path('src/1') })
      tree.add({ [`src/${round}/new.txt`]: 'hit', [`src/7/${round}07.txt`]: 'hit', '.ignore': `src/${round - 1}/` })
      const { result, hits, misses } = await measure(() => search(options))
      assert.deepEqual({ hits, misses, entries: fsScanCacheStats().entries }, { hits: 0, misses: 1, entries: 1 })
      assert.deepEqual(result, await search({ ...options, cache: false }))
    }
    invalidateFsScanCache()
    assert.equal(fsScanCacheStats().bytes, 0)
  })
}
