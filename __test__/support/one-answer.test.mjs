import assert from 'node:assert/strict'
import { test } from 'node:test'
import { globPaths, makeTree, measure } from './index.mjs'

test('the harness really takes each way to an answer', async () => {
  const { result, misses, hits, revalidations, disk } = await measure(() => globPaths(makeTree(['a']), '*'))
  // A miss and a revalidation under each kind of freshness.
  assert.deepEqual({ result, misses, hits, revalidations }, { result: ['a'], misses: 2, hits: 1, revalidations: 2 })
  assert.ok(disk.writes > 0)
})
