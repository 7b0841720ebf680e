// The process-wide cache, put in a known state and observed.

import './scratch.mjs'
import { configureFsScanCache, fsScanCacheStats, invalidateFsScanCache } from '@pi/natives'

export const HOUR_MS = 3_600_000

/** The default policy, except that nothing happens because time has passed. */
const STEADY_POLICY = {
  ttlMs: HOUR_MS,
  emptyRecheckMs: HOUR_MS,
  maxEntries: 16,
  maxBytes: 512 * 2 ** 20,
  maxPaths: 5_000_000,
  freshness: 'ttl',
  cacheDir: null,
  maxDiskBytes: 2 ** 30,
}

/** Empties the cache and sets the steady policy, with `changes`. */
export function resetCache(changes = {}) {
  invalidateFsScanCache()
  configureFsScanCache({ ...STEADY_POLICY, ...changes })
}

/** Runs `body`, and resolves to how far each number of `fsScanCacheStats` moved, with `body`'s value as `result`. */
export async function measure(body) {
  const before = fsScanCacheStats()
  const result = await body()
  return { ...difference(fsScanCacheStats(), before), result }
}

function difference(after, before) {
  if (typeof after === 'number') return after - before
  return Object.fromEntries(Object.keys(after).map((name) => [name, difference(after[name], before[name])]))
}
