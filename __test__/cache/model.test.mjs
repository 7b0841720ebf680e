import { describe, test } from 'node:test'
import { isWindows } from '../support/index.mjs'
import { runModel } from './model.mjs'
import { canOverflow } from './overflow.mjs'

const canChangeDuringSearch = { skip: isWindows && 'Windows may refuse to remove a folder while a search reads in it' }

describe('cached equals uncached after every change', () => {
  test("under 'ttl' with invalidation", () => runModel({ seed: 1, steps: 400, freshness: 'ttl' }))
  test("under 'ttl' with concurrent callers", canChangeDuringSearch, () =>
    runModel({ seed: 2, steps: 150, freshness: 'ttl', concurrent: true }),
  )
  test("under 'live'", () => runModel({ seed: 3, steps: 400, freshness: 'live' }))
  test("under 'live' with concurrent callers", canChangeDuringSearch, () =>
    runModel({ seed: 4, steps: 150, freshness: 'live', concurrent: true }),
  )
  test("under 'live' with overflows", canOverflow, () =>
    runModel({ seed: 5, steps: 100, freshness: 'live', overflowEvery: 20 }),
  )
})
