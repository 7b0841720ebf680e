// A file of its own, because the cap on watches is read once in a process.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fsScanCacheStats } from '@pi/natives'
import { unixOnly } from '../support/index.mjs'
import { runModel } from './model.mjs'

process.env.FS_SCAN_MAX_WATCHES = '0'

test("cached equals uncached under 'live' with no watcher", unixOnly, async () => {
  await runModel({ seed: 6, steps: 250, freshness: 'live' })
  await runModel({ seed: 7, steps: 100, freshness: 'live', concurrent: true })
  assert.equal(fsScanCacheStats().watches, 0)
})
