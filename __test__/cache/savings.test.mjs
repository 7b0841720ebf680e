// Repair and signatures: after an edit, a call pays for the edit and not for the tree.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { fsScanCacheStats, glob, grep, invalidateFsScanCache } from '@pi/natives'
import { letStampsAge, linesOf, makeRepo, measure, numbered, pathsOf, resetCache } from '../support/index.mjs'

const FILES = 200

async function agedTree(policy) {
  const tree = makeRepo(
    Object.fromEntries(numbered(FILES, (n) => [`d${n.slice(0, 2)}/s${n}/f.txt`, `common text\nvalue = ${n}\n`])),
  )
  tree.add({ 'd03/rare.txt': 'the quixotic Zephyr\n', '.gitignore': '*.log\n' })
  await letStampsAge()
  resetCache(policy)
  return tree
}

const atMost = (count, most, what) => assert.ok(count <= most, `${count} ${what}, not ${most} at most`)

for (const freshness of ['ttl', 'live']) {
  /** Tells the cache of a change only where it needs telling. */
  const tell = (path) => freshness === 'ttl' && invalidateFsScanCache(path)

  describe(freshness, () => {
    for (const options of [{}, { sortByMtime: true }, { followLinks: true }]) {
      test(`repair lists only the folders that changed, with ${JSON.stringify(options)}`, async () => {
        const tree = await agedTree({ freshness })
        const list = () => measure(() => glob({ path: tree.root, pattern: 'new*', cache: true, ...options }))
        assert.ok((await list()).directoriesListed > FILES)

        tell(tree.root)
        const unchanged = await list()
        assert.deepEqual([unchanged.directoriesListed, unchanged.revalidations, unchanged.result.cacheAgeMs], [0, 1, 0])

        tell(tree.write('d07/s071/new.txt').path('d07/s071/new.txt'))
        const repaired = await list()
        assert.deepEqual(pathsOf(repaired.result), ['d07/s071/new.txt'])
        atMost(repaired.directoriesListed, 3, 'folders were listed')

        tell(tree.write('d07/.gitignore', 'new*').path('d07/.gitignore'))
        const ruled = await list()
        assert.deepEqual(pathsOf(ruled.result), [])
        atMost(ruled.directoriesListed, 12, 'folders were listed')
      })
    }

    test('later greps open only the files that can match', async () => {
      const tree = await agedTree({ freshness })
      const search = (options) => measure(() => grep({ path: tree.root, cache: true, ...options }))
      assert.equal((await search({ pattern: 'common' })).filesRead, FILES + 2)

      for (const options of [
        { pattern: 'quixotic' },
        { pattern: 'QUIXOTIC zephyr', ignoreCase: true },
        { pattern: 'quixotic\\s+\\w+$' },
        { pattern: '(quixotic|unheard) Z' },
        { pattern: ['unheard', 'Zephyr'], word: true },
        { pattern: 'quixotic', glob: '*.txt', mode: 'count' },
        { pattern: 'quixotic', hidden: false },
      ]) {
        const { result, filesRead } = await search(options)
        assert.deepEqual(pathsOf(result), ['d03/rare.txt'])
        assert.ok(result.filesSearched > FILES)
        atMost(filesRead, 10, `files were read for ${JSON.stringify(options)}`)
      }
    })

    test("signatures outlive a listing's expiry, and serve its subfolders", async () => {
      const tree = await agedTree({ freshness })
      const search = (path) => measure(() => grep({ path, pattern: 'quixotic', cache: true }))
      await search(tree.root)
      tell(tree.write('d11/new.txt', 'quixotic too').path('d11/new.txt'))
      const repaired = await search(tree.root)
      assert.deepEqual(pathsOf(repaired.result), ['d03/rare.txt', 'd11/new.txt'])
      atMost(repaired.filesRead, 10, 'files were read')
      atMost((await search(tree.path('d05'))).filesRead, 2, 'files were read in a subfolder')
    })

    test('an edit is seen at once, with no invalidation', async () => {
      const tree = await agedTree({ freshness })
      const search = () => measure(() => grep({ path: tree.root, pattern: 'unheard', cache: true }))
      tree.setMtime('d00/s001/f.txt', 1e12)
      await letStampsAge()
      assert.deepEqual((await search()).result.matches, [])
      tree.writeKeepingMtime('d00/s001/f.txt', 'common text\nunheard 001\n')
      const { result, filesRead } = await search()
      assert.deepEqual(linesOf(result), ['d00/s001/f.txt:2:unheard 001'])
      atMost(filesRead, 10, 'files were read')
    })

    test('a file that is gone from a listing that still has it is no error', async () => {
      const tree = await agedTree({ freshness })
      const search = () => grep({ path: tree.root, pattern: 'quixotic', cache: true })
      await search()
      tree.remove('d03/rare.txt')
      const { matches, skipped } = await search()
      assert.deepEqual({ matches, skipped }, { matches: [], skipped: [] })
    })
  })
}

test('nothing is read ahead of a query, and an uncached grep leaves no signature', async () => {
  const tree = await agedTree()
  const search = async (options) =>
    (await measure(() => grep({ path: tree.root, pattern: 'unheard', ...options }))).filesRead
  assert.equal((await measure(() => glob({ path: tree.root, pattern: '*', hidden: true, cache: true }))).filesRead, 0)
  assert.equal(await search({ cache: false }), FILES + 2)
  assert.equal(await search({ cache: true, glob: 'd05/**' }), 10)
  assert.ok((await search({ cache: true })) >= FILES + 2 - 10)
  assert.equal(await search({ cache: false }), FILES + 2)
})

test('spare separators and dots in a root cost nothing', async () => {
  const tree = await agedTree()
  const search = (path) => measure(() => grep({ path, pattern: 'quixotic', cache: true }))
  await search(tree.root)
  for (const ending of ['/d03/', '//d03', '/./d03', '/d03/.']) {
    const { result, directoriesListed, filesRead } = await search(tree.root + ending)
    assert.deepEqual([pathsOf(result), directoriesListed], [['rare.txt'], 0], ending)
    atMost(filesRead, 2, `files were read under ${ending}`)
  }
})

test('the subtrees that listings share count once towards maxBytes', async () => {
  const tree = await agedTree()
  const bytesAfter = (options) =>
    glob({ path: tree.root, pattern: '*', cache: true, ...options }).then(() => fsScanCacheStats().bytes)
  const one = await bytesAfter({})
  await bytesAfter({ hidden: true })
  atMost(await bytesAfter({ followLinks: true }), one * 1.1, 'bytes are counted')
})
