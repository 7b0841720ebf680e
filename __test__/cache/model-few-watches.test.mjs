// A file of its own, because the cap on watches is read once in a process.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fsScanCacheStats } from '@pi/natives'
import { linuxOnly } from '../support/index.mjs'
import { runModel } from './model.mjs'

// The model's tree starts with fewer folders than this, and then grows and shrinks across it.
const MOST_WATCHES = 32
process.env.FS_SCAN_MAX_WATCHES = `${MOST_WATCHES}`

test("cached equals uncached under 'live' when the watches run out", linuxOnly, async () => {
  await runModel({ seed: 8, steps: 250, freshness: 'live' })
  assert.ok(fsScanCacheStats().watches <= MOST_WATCHES)
})
