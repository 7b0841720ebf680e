// The work that stamps save. Where they prove nothing, the answers are the same and none of this holds.

import assert from 'node:assert/strict'
import { beforeEach, test } from 'node:test'
import { readText, snapshotScope } from '@pi/natives'
import { letStampsAge, makeTree, measure, resetCache, unixOnly } from '../support/index.mjs'

beforeEach(() => resetCache())

test('a text read right after a write is not read again once its stamp has aged', unixOnly, async () => {
  const path = makeTree({ file: 'text' }).path('file')
  const isCached = async () => (await readText(path)).cached
  assert.deepEqual([await isCached(), await isCached()], [false, true])
  await letStampsAge()
  assert.equal(await isCached(), true)
  assert.equal((await measure(isCached)).filesRead, 0)
})

test('a cached snapshot lists no unchanged folder again', unixOnly, async () => {
  const options = { path: makeTree(['a/1', 'b/2']).root, cache: true }
  await letStampsAge()
  await snapshotScope(options)
  assert.equal((await measure(() => snapshotScope(options))).directoriesListed, 0)
})
