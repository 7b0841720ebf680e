// A copy of a file's text rules it out for the patterns that its signature cannot, and never hides a match.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { configureFsScanCache, fsScanCacheStats, grep, invalidateFsScanCache } from '@pi/natives'
import { filesWith, letStampsAge, linesOf, makeTree, measure, numbered, resetCache } from '../support/index.mjs'

const FILES = 50
const TEXT = 'version = 2.7\n'.repeat(300)

/** A tree whose files have been signed by one search, and copied by a second. */
async function copiedTree(policy, files = {}) {
  const tree = makeTree({
    ...filesWith(
      TEXT,
      numbered(FILES, (n) => `d${n.at(-1)}/${n}.txt`),
    ),
    ...files,
  })
  await letStampsAge()
  resetCache(policy)
  const search = (pattern, options) => measure(() => grep({ path: tree.root, pattern, cache: true, ...options }))
  await search('§')
  const signedBytes = fsScanCacheStats().bytes
  await search('%')
  return { tree, search, signedBytes }
}

for (const freshness of ['ttl', 'live']) {
  describe(freshness, () => {
    test('a short pattern opens only the files that match', async () => {
      const { search } = await copiedTree({ freshness }, { 'new.txt': 'needs 3.8\n' })
      for (const pattern of ['3.8', '[3-6]', '(?<=s )\\d']) {
        const { result, filesRead } = await search(pattern)
        assert.deepEqual([linesOf(result), result.filesSearched, filesRead], [['new.txt:1:needs 3.8'], FILES + 1, 1])
      }
    })

    test('an edit of equal size is seen, with no invalidation', async () => {
      const { tree, search } = await copiedTree({ freshness }, { 'new.txt': 'a + b\n' })
      // The signature stays the same, since it does not tell punctuation apart.
      tree.writeKeepingMtime('new.txt', 'a - b\n')
      for (let round = 0; round < 4; round++) {
        assert.deepEqual(linesOf((await search('-')).result), ['new.txt:1:a - b'])
        assert.deepEqual(linesOf((await search('\\+')).result), [])
        await letStampsAge()
      }
    })

    test('an edit leaves the copies of the other files in its folder', async () => {
      const { tree, search } = await copiedTree({ freshness }, { 'd1/log.txt': 'one\n' })
      tree.write('d1/log.txt', 'one\ntwo\n')
      await letStampsAge()
      for (let round = 0; round < 2; round++) assert.equal((await search('%')).filesRead, 1)
      assert.equal((await search('%')).filesRead, 0)
    })

    test('every encoding, line end and option gives what an uncached search does', async () => {
      const lines = 'é=1\nb;2\n'
      const { search } = await copiedTree(
        { freshness },
        {
          crlf: lines.replaceAll('\n', '\r\n'),
          cr: lines.replaceAll('\n', '\r'),
          utf16: Buffer.from(`\ufeff${lines}`, 'utf16le'),
          late: Buffer.from(`${'x\n'.repeat(50_000)}${lines}`, 'latin1'),
          large: `${'x\n'.repeat(600_000)}${lines}`,
          binary: `\0\n${lines}`,
          empty: '',
        },
      )
      const variants = [
        {},
        { mode: 'count' },
        { maxCount: 0 },
        { maxCountPerFile: 0 },
        { binary: true },
        { word: true },
      ]
      for (const pattern of ['^é', '1$', '\\r', '^b', '^$', '1\\nb']) {
        for (const variant of variants) {
          const options = { multiline: pattern.includes('\\n'), ...variant }
          const { result } = await search(pattern, options)
          const { result: expected } = await search(pattern, { ...options, cache: false })
          assert.deepEqual({ ...result, cacheAgeMs: 0 }, expected, JSON.stringify([pattern, options]))
        }
      }
    })
  })
}

test('copies count towards maxBytes, and are evicted before signatures', async () => {
  const { search, signedBytes } = await copiedTree()
  assert.ok(fsScanCacheStats().bytes > signedBytes + FILES * TEXT.length)
  configureFsScanCache({ maxBytes: signedBytes })
  assert.equal((await search('unheard')).filesRead, 0)
  assert.equal((await search('%')).filesRead, FILES)
  assert.ok(fsScanCacheStats().bytes <= signedBytes)
})

test('the copy of a text that grows when it is decoded takes no spare memory', async () => {
  const latin1 = Buffer.from(`café\n${'x\n'.repeat(400_000)}`, 'latin1')
  const { signedBytes } = await copiedTree({}, { latin1 })
  assert.ok(fsScanCacheStats().bytes - signedBytes < 1.1 * (latin1.length + FILES * TEXT.length))
})

test('invalidation without a path frees the copies', async () => {
  await copiedTree()
  invalidateFsScanCache()
  assert.equal(fsScanCacheStats().bytes, 0)
})
