// Keys, hits, expiry, the empty recheck and eviction.

import assert from 'node:assert/strict'
import { beforeEach, describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { configureFsScanCache, fsScanCacheStats, fuzzyFind, glob, grep, invalidateFsScanCache } from '@pi/natives'
import {
  EVERYTHING,
  filesOf,
  filesWith,
  HOUR_MS,
  letStampsAge,
  link,
  makeTree,
  measure,
  numbered,
  pathsOf,
  resetCache,
  searches,
  unixOnly,
  withCwd,
} from '../support/index.mjs'

beforeEach(() => resetCache())

const cachedGlob = (tree, options) => glob({ path: tree.root, pattern: '*', cache: true, ...options })
const lookupsOf = ({ hits, misses, revalidations }) => ({ hits, misses, revalidations })
const MISS = { hits: 0, misses: 1, revalidations: 0 }
const HIT = { hits: 1, misses: 0, revalidations: 0 }
const REVALIDATION = { hits: 0, misses: 0, revalidations: 1 }

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  const search = (tree, options) =>
    measure(() => searches[operation]({ ...everything, path: tree.root, cache: true, ...options }))

  describe(operation, () => {
    test('a listing younger than ttlMs is served as it is, with its age', async () => {
      const tree = makeTree({ 'd/a': 'text' })
      const miss = await search(tree)
      assert.deepEqual([lookupsOf(miss), miss.result.cacheAgeMs, miss.entries, miss.directoriesListed], [MISS, 0, 1, 2])
      assert.ok(miss.bytes > 0)

      tree.write('b', 'text')
      const hit = await search(tree)
      assert.deepEqual([lookupsOf(hit), filesOf(hit.result), hit.directoriesListed], [HIT, ['d/a'], 0])
      assert.ok(hit.result.cacheAgeMs > 0)

      await sleep(10)
      assert.ok((await search(tree)).result.cacheAgeMs >= hit.result.cacheAgeMs + 5, 'a hit must not renew the listing')
    })

    test('an older one is brought up to date first, and stored', async () => {
      const tree = makeTree({ a: 'text' })
      await search(tree)
      tree.write('b', 'text').remove('a')
      configureFsScanCache({ ttlMs: 1 })
      await sleep(3)
      const expired = await search(tree)
      assert.deepEqual(
        [lookupsOf(expired), filesOf(expired.result), expired.result.cacheAgeMs],
        [REVALIDATION, ['b'], 0],
      )

      configureFsScanCache({ ttlMs: HOUR_MS })
      const hit = await search(tree)
      assert.deepEqual([lookupsOf(hit), filesOf(hit.result)], [HIT, ['b']])
    })

    test('ttlMs: 0 bypasses the cache', async () => {
      const tree = makeTree({ a: 'text' })
      configureFsScanCache({ ttlMs: 0 })
      await search(tree)
      const { result, hits } = await search(tree.write('b', 'text'))
      assert.deepEqual([filesOf(result), result.cacheAgeMs, hits, fsScanCacheStats().entries], [['a', 'b'], 0, 0, 0])
    })

    test('cache: false, the default, walks afresh and stores nothing', async () => {
      const { entries, bytes, hits, directoriesListed } = await search(makeTree({ 'd/a': 'text' }), {
        cache: undefined,
      })
      assert.deepEqual(
        { entries, bytes, hits, directoriesListed },
        { entries: 0, bytes: 0, hits: 0, directoriesListed: 2 },
      )
    })

    test('cache: false expires the listing with its own key, and no other', async () => {
      const tree = makeTree({ a: 'text' })
      for (const gitignore of [true, false]) await search(tree, { gitignore })
      tree.write('b', 'text')
      assert.deepEqual(filesOf((await search(tree, { cache: false })).result), ['a', 'b'])
      assert.deepEqual(filesOf((await search(tree)).result), ['a', 'b'])
      assert.deepEqual(filesOf((await search(tree, { gitignore: false })).result), ['a'])
    })
  })
}

describe('the key', () => {
  const tree = makeTree(filesWith('text', ['a.js', 'b.rs', 'sub/c.js']))

  test('calls that differ only in what they ask of a listing share it, across searches', async () => {
    await cachedGlob(tree, { pattern: 'sub/*.js', exclude: 'b.rs', maxResults: 1 })
    const shared = { path: tree.root, cache: true, hidden: false, followLinks: false }
    for (const [call, expected] of [
      [() => glob({ ...shared, pattern: '*.RS', ignoreCase: true, fileType: 1, recursive: false }), ['b.rs']],
      [() => glob({ ...shared, pattern: '*.js', gitignore: true, includeNodeModules: false }), ['a.js', 'sub/c.js']],
      [() => fuzzyFind({ ...shared, query: 'b.rs' }), ['b.rs']],
      [() => grep({ ...shared, pattern: 'text', type: 'js', exclude: 'sub' }), ['a.js']],
    ]) {
      const work = await measure(call)
      assert.deepEqual([lookupsOf(work), pathsOf(work.result)], [HIT, expected])
    }
  })

  test('each part of the key makes a listing of its own', async () => {
    const variants = [
      {},
      { path: tree.path('sub') },
      { hidden: true },
      { gitignore: false },
      { includeNodeModules: true },
      { sortByMtime: true },
      { followLinks: true },
    ]
    for (const expected of [MISS, HIT]) {
      for (const options of variants)
        assert.deepEqual(lookupsOf(await measure(() => cachedGlob(tree, options))), expected)
    }
    assert.equal(fsScanCacheStats().entries, variants.length)
    assert.deepEqual(lookupsOf(await measure(() => cachedGlob(tree, { pattern: 'node_modules/*' }))), HIT)
  })

  test('every spelling of a root is one key', unixOnly, async () => {
    const alias = makeTree({ alias: link(tree.root) }).path('alias')
    await cachedGlob(tree)
    await withCwd(tree.path('sub'), async () => {
      for (const path of [`${tree.root}/`, `${tree.root}/sub/..`, '..', alias]) {
        assert.deepEqual(lookupsOf(await measure(() => cachedGlob(tree, { path }))), HIT)
      }
    })
  })

  test('changing a result does not change the next one', async () => {
    const first = await cachedGlob(tree)
    const before = structuredClone(first.matches)
    first.matches[0].path = 'changed'
    first.matches.pop()
    assert.deepEqual((await cachedGlob(tree)).matches, before)
  })
})

describe('the empty recheck', () => {
  /** Caches a tree, adds `later.rs` behind the cache's back, and measures the search again. */
  async function afterUnseenWrite(operation, options, emptyRecheckMs = 0) {
    const tree = makeTree({ 'lager.md': 'text' })
    const search = () => measure(() => searches[operation]({ path: tree.root, cache: true, ...options }))
    resetCache({ emptyRecheckMs })
    assert.equal((await search()).emptyRechecks, 0, 'a listing that the call made needs no recheck')
    tree.write('later.rs', 'fresh')
    return { ...(await search()), search }
  }

  for (const [title, operation, options] of [
    ['glob has no match', 'glob', { pattern: '*.rs' }],
    ['fuzzyFind has no match', 'fuzzyFind', { query: '.rs' }],
    ['fuzzyFind has only matches with a slip', 'fuzzyFind', { query: 'later' }],
    ['grep has no file in its glob', 'grep', { pattern: 'fresh', glob: '*.rs' }],
    ['grep has no file of its type', 'grep', { pattern: 'fresh', type: 'rust' }],
  ]) {
    test(`happens, and is stored, when ${title}`, async () => {
      const { result, emptyRechecks, search } = await afterUnseenWrite(operation, options)
      assert.deepEqual([pathsOf(result)[0], result.cacheAgeMs, emptyRechecks], ['later.rs', 0, 1])
      const next = await search()
      assert.deepEqual([lookupsOf(next), next.emptyRechecks, pathsOf(next.result)[0]], [HIT, 0, 'later.rs'])
    })

    test(`waits for emptyRecheckMs when ${title}`, async () => {
      const { result, emptyRechecks } = await afterUnseenWrite(operation, options, HOUR_MS)
      assert.deepEqual([pathsOf(result).includes('later.rs'), emptyRechecks], [false, 0])
    })
  }

  for (const [title, operation, options] of [
    ['glob has a match', 'glob', { pattern: '*' }],
    ['fuzzyFind has a match', 'fuzzyFind', { query: 'la' }],
    ['the query is empty', 'fuzzyFind', { query: '', exclude: '*.md' }],
    ['grep has files, but no match in them', 'grep', { pattern: 'fresh' }],
  ]) {
    test(`does not happen when ${title}`, async () => {
      const { result, emptyRechecks } = await afterUnseenWrite(operation, options)
      assert.deepEqual([pathsOf(result).includes('later.rs'), emptyRechecks], [false, 0])
    })
  }

  test('does not happen when a limit of 0 leaves out the matches', async () => {
    for (const operation of ['glob', 'fuzzyFind']) {
      const { emptyRechecks } = await afterUnseenWrite(operation, { pattern: '*', query: 'la', maxResults: 0 })
      assert.equal(emptyRechecks, 0, operation)
    }
  })

  test('is tried only once', async () => {
    const { result, emptyRechecks } = await afterUnseenWrite('glob', { pattern: 'never' })
    assert.deepEqual([result.matches, result.cacheAgeMs, emptyRechecks], [[], 0, 1])
  })
})

describe('eviction', () => {
  test('past maxEntries the oldest listing goes, even if it was just used', async () => {
    configureFsScanCache({ maxEntries: 2 })
    const [oldest, middle, newest] = numbered(3, () => makeTree(['a']))
    for (const tree of [oldest, middle, oldest]) await cachedGlob(tree)
    assert.equal((await measure(() => cachedGlob(newest))).evictions, 1)
    assert.equal(fsScanCacheStats().entries, 2)
    for (const [tree, expected] of [
      [middle, HIT],
      [newest, HIT],
      [oldest, MISS],
    ]) {
      assert.deepEqual(lookupsOf(await measure(() => cachedGlob(tree))), expected)
    }
  })

  for (const policy of [{ maxEntries: 0 }, { maxBytes: 0 }, { maxBytes: 2000 }, { maxBytes: 30_000 }]) {
    test(`with ${JSON.stringify(policy)} the cache keeps to it, and answers stay right`, async () => {
      const names = numbered(200, (n) => `file-${n}`)
      const trees = numbered(3, () => makeTree(filesWith('some text', names)))
      await letStampsAge()
      const { maxEntries, maxBytes } = configureFsScanCache(policy)
      for (const tree of [...trees, ...trees]) {
        assert.deepEqual(pathsOf(await grep({ path: tree.root, pattern: 'some text', cache: true })), names)
        assert.deepEqual(
          filesOf(await fuzzyFind({ path: tree.root, query: 'file', maxResults: 200, cache: true })),
          names,
        )
        const { entries, bytes } = fsScanCacheStats()
        assert.ok(entries <= maxEntries && bytes <= maxBytes, `${entries} entries, ${bytes} bytes`)
      }
    })
  }

  test('invalidation without a path frees everything', async () => {
    const tree = makeTree({ a: 'text' })
    await letStampsAge()
    await grep({ path: tree.root, pattern: 'text', cache: true })
    invalidateFsScanCache()
    const { entries, bytes, watches } = fsScanCacheStats()
    assert.deepEqual({ entries, bytes, watches }, { entries: 0, bytes: 0, watches: 0 })
    const again = await measure(() => grep({ path: tree.root, pattern: 'absent', cache: true }))
    assert.deepEqual([lookupsOf(again), again.filesRead], [MISS, 1])
  })
})
