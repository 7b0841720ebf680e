// Each system takes its stamps from other calls. These tests show that they save work, and miss no change.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { glob, grep, invalidateFsScanCache } from '@pi/natives'
import {
  letStampsAge,
  linesOf,
  makeTree,
  measure,
  numbered,
  pathsOf,
  projectRoot,
  resetCache,
} from '../support/index.mjs'

const OLD_MTIME = 1e12

for (const freshness of ['ttl', 'live']) {
  describe(freshness, () => {
    test('a second cached grep of this repository reads under a tenth of its files', async () => {
      resetCache({ freshness })
      const search = (pattern) => measure(() => grep({ path: projectRoot, pattern, cache: true }))
      const first = await search('invalidateFsScanCache')
      assert.ok(first.filesRead > 200, `the first grep read ${first.filesRead} files`)

      const second = await search('ProcessPrng')
      assert.ok(pathsOf(second.result).includes('__test__/systems/stamps.test.mjs'))
      assert.ok(second.filesRead < first.filesRead / 10, `${second.filesRead} of ${first.filesRead} files were read`)
    })

    test('an edit of equal size with its mtime put back is seen, and only that file is read', async () => {
      const tree = makeTree({ 'a.txt': 'otter\n', 'b.txt': 'otter\n' }).setMtime('a.txt', OLD_MTIME)
      await letStampsAge()
      resetCache({ freshness })
      const search = () => measure(() => grep({ path: tree.root, pattern: 'heron', cache: true }))
      await search()
      assert.equal((await search()).filesRead, 0)

      tree.writeKeepingMtime('a.txt', 'heron\n')
      const { result, filesRead } = await search()
      assert.deepEqual([linesOf(result), filesRead], [['a.txt:1:heron'], 1])
    })

    test('a repair lists only the folder that changed, even with its mtime put back', async () => {
      const tree = makeTree(numbered(20, (n) => `d${n}/old.txt`)).setMtime('d007', OLD_MTIME)
      await letStampsAge()
      resetCache({ freshness })
      const list = () => measure(() => glob({ path: tree.root, pattern: 'new.txt', cache: true }))
      await list()

      tree.write('d007/new.txt').setMtime('d007', OLD_MTIME)
      if (freshness === 'ttl') invalidateFsScanCache(tree.root)
      const { result, directoriesListed } = await list()
      assert.deepEqual([pathsOf(result), directoriesListed], [['d007/new.txt'], 1])
    })
  })
}
