import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { test } from 'node:test'
import { configureFsScanCache } from '@pi/natives'
import { inNewProcess, makeTree, resetCache } from '../support/index.mjs'

const DEFAULTS = {
  ttlMs: 1000,
  emptyRecheckMs: 200,
  maxEntries: 16,
  maxBytes: 512 * 2 ** 20,
  maxPaths: 5_000_000,
  freshness: 'ttl',
  cacheDir: null,
  maxDiskBytes: 2 ** 30,
}
const VARIABLES = {
  ttlMs: 'FS_SCAN_CACHE_TTL_MS',
  emptyRecheckMs: 'FS_SCAN_EMPTY_RECHECK_MS',
  maxEntries: 'FS_SCAN_CACHE_MAX_ENTRIES',
  maxBytes: 'FS_SCAN_CACHE_MAX_BYTES',
  maxPaths: 'FS_SCAN_MAX_PATHS',
  freshness: 'FS_SCAN_FRESHNESS',
  cacheDir: 'FS_SCAN_CACHE_DIR',
  maxDiskBytes: 'FS_SCAN_CACHE_MAX_DISK_BYTES',
}
const OTHER = {
  ttlMs: 0,
  emptyRecheckMs: 5,
  maxEntries: 3,
  maxBytes: 2 ** 33,
  maxPaths: 77,
  freshness: 'live',
  cacheDir: makeTree().root,
  maxDiskBytes: 4096,
}

/** The policy and the warnings of a new process whose environment has `settings`. */
function startWith(settings) {
  const env = Object.fromEntries(Object.entries(settings).map(([name, value]) => [VARIABLES[name], `${value}`]))
  const report = async ({ configureFsScanCache }) => {
    const warnings = []
    process.on('warning', ({ message }) => warnings.push(message))
    configureFsScanCache()
    const policy = configureFsScanCache()
    await new Promise(setImmediate)
    return { policy, warnings }
  }
  return inNewProcess(report, null, { env })
}

test('the defaults', async () => assert.deepEqual(await startWith({}), { policy: DEFAULTS, warnings: [] }))

test('each setting has its environment variable', async () => {
  assert.deepEqual(await startWith(OTHER), { policy: OTHER, warnings: [] })
})

test('an unusable environment value gives one warning and the default', async () => {
  const unusable = {
    ttlMs: 'soon',
    emptyRecheckMs: '-1',
    maxEntries: '3 or so',
    maxBytes: 'NaN',
    maxPaths: '-0x',
    freshness: 'always',
    maxDiskBytes: 'lots',
  }
  const { policy, warnings } = await startWith(unusable)
  assert.deepEqual(policy, DEFAULTS)
  assert.deepEqual(
    warnings.map((warning) => /FS_SCAN_\w+/.exec(warning)[0]).sort(),
    Object.keys(unusable)
      .map((name) => VARIABLES[name])
      .sort(),
  )
})

test('configureFsScanCache changes only what it is given, and returns the policy in force', () => {
  let expected = configureFsScanCache(DEFAULTS)
  assert.deepEqual(expected, DEFAULTS)
  for (const [name, value] of [...Object.entries(OTHER), ['cacheDir', null]]) {
    expected = { ...expected, [name]: value }
    assert.deepEqual(configureFsScanCache({ [name]: value }), expected)
    assert.deepEqual(configureFsScanCache(), expected)
  }
})

test('a policy that it returned can be given back, however large its numbers', () => {
  const huge = configureFsScanCache({
    ttlMs: Infinity,
    emptyRecheckMs: 1e300,
    maxEntries: Infinity,
    maxBytes: Infinity,
  })
  assert.ok(huge.ttlMs > 1e12 && huge.maxBytes > 1e12)
  assert.deepEqual(configureFsScanCache(huge), huge)
})

test('a change with a bad value names it, and changes nothing', () => {
  resetCache()
  const before = configureFsScanCache()
  for (const [name, value, type] of [
    ['ttlMs', -1, RangeError],
    ['maxBytes', NaN, RangeError],
    ['maxPaths', '5', TypeError],
    ['freshness', 'always', RangeError],
    ['cacheDir', 1, TypeError],
    ['ttl', 5, TypeError],
  ]) {
    assert.throws(() => configureFsScanCache({ maxEntries: 1, [name]: value }), {
      name: type.name,
      message: new RegExp(name),
    })
  }
  assert.deepEqual(configureFsScanCache(), before)
})

test('the statistics start at zero', async () => {
  assert.deepEqual(await inNewProcess(({ fsScanCacheStats }) => fsScanCacheStats()), {
    ...{ entries: 0, bytes: 0, watches: 0, directoriesListed: 0, filesRead: 0 },
    ...{ hits: 0, misses: 0, revalidations: 0, emptyRechecks: 0, evictions: 0, invalidations: 0 },
    text: { hits: 0, misses: 0 },
    memo: { hits: 0, misses: 0 },
    disk: { bytes: 0, loads: 0, writes: 0, failures: 0 },
  })
})

test('without a cacheDir nothing is written', async () => {
  const tree = makeTree({ a: 'text', 'home/': '', 'tmp/': '' })
  const search = async ({ grep, flushFsScanCache, fsScanCacheStats }) => {
    await grep({ pattern: 'text', cache: true })
    await flushFsScanCache()
    return fsScanCacheStats().disk.writes
  }
  const env = { HOME: tree.path('home'), TMPDIR: tree.path('tmp'), BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0' }
  assert.equal(await inNewProcess(search, null, { cwd: tree.root, env }), 0)
  assert.deepEqual(readdirSync(tree.root, { recursive: true }).sort(), ['a', 'home', 'tmp'])
})
