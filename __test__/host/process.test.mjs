// No input or fault aborts the process, blocks its event loop or keeps it alive.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { getEventListeners } from 'node:events'
import { createRequire } from 'node:module'
import { test } from 'node:test'
import {
  EVERYTHING,
  filesWith,
  inNewProcess,
  linuxOnly,
  makeTree,
  nodeOnly,
  numbered,
  runScript,
  searches,
} from '../support/index.mjs'

const require = createRequire(import.meta.url)
const tree = makeTree(
  filesWith(
    'text\n'.repeat(50),
    numbered(600, (n) => `d${n.slice(0, 2)}/f${n}`),
  ),
)
const endOf = ({ status, signal, stderr }) => ({ status, signal, stderr })
const CLEAN = { status: 0, signal: null, stderr: '' }

test('require and import give the same functions', async () => {
  const imported = await import('@pi/natives')
  const required = Object.entries(require('@pi/natives'))
  assert.ok(required.some(([name]) => name === 'invalidateFsScanAfterRename'))
  for (const [name, value] of required) assert.equal(imported[name], value, name)
})

test("one signal serves 1,000 calls, and the caller's onabort survives, with no warning", async () => {
  const warnings = []
  process.on('warning', (warning) => warnings.push(warning))
  const controller = new AbortController()
  const { signal } = controller
  let aborts = 0
  const onabort = () => aborts++
  signal.onabort = onabort
  const listeners = getEventListeners(signal, 'abort').length
  const startAll = () =>
    numbered(1000, (n) => {
      const [operation, everything] = Object.entries(EVERYTHING)[n % 3]
      return searches[operation]({ ...everything, path: tree.path('d00'), signal, cache: n % 2 === 0 })
    })

  assert.ok((await Promise.all(startAll())).every(({ totalMatches }) => totalMatches === 10))
  assert.equal(signal.onabort, onabort)
  assert.equal(getEventListeners(signal, 'abort').length, listeners)

  const running = Promise.allSettled(startAll())
  controller.abort()
  assert.ok((await running).every(({ reason }) => reason?.name === 'AbortError'))
  assert.deepEqual({ aborts, warnings }, { aborts: 1, warnings: [] })
})

test('a panic is a rejection, and the addon goes on working', async () => {
  const panic = async ({ glob }, { dist, path }) => {
    const { createRequire } = await import('node:module')
    const require = createRequire(dist)
    const { Call } = require('./call.js')
    const { panicForTest } = require('./addon.js').addon()
    const codes = []
    for (let round = 0; round < 20; round++)
      codes.push(await new Call().run(panicForTest, {}).catch((error) => error.code))
    return { codes, found: (await glob({ path, pattern: 'f000', cache: true })).totalMatches }
  }
  const input = { dist: require.resolve('../../dist/natives/src/index.js'), path: tree.root }
  assert.deepEqual(await inNewProcess(panic, input), { codes: Array(20).fill('ERR_INTERNAL'), found: 1 })
})

for (const [title, script] of Object.entries({
  'process.exit() inside onMatch': `await grep({ pattern: 'text' }, () => process.exit(0)); process.exit(1)`,
  'process.exit() while searches run': `
    for (let call = 0; call < 16; call++) grep({ pattern: 't.xt', cache: call % 2 === 0 })
    setTimeout(() => process.exit(0), 5)`,
  'the end of the script, after a call with a long timeout': `await grep({ pattern: 'text', timeoutMs: 1e9, cache: true })`,
  'the end of the script, after an abort': `
    const controller = new AbortController()
    grep({ pattern: 'text', signal: controller.signal }).catch(() => {})
    controller.abort()`,
})) {
  test(`the process exits cleanly on ${title}`, async () => {
    const ended = await runScript(`import { grep } from '@pi/natives'\n${script}`, { cwd: tree.root })
    assert.deepEqual(endOf(ended), CLEAN)
  })
}

test('a call keeps the process alive until it settles', async () => {
  const source = `import { grep } from '@pi/natives'\ngrep({ pattern: 'text' }).then((result) => console.log(\`\${result.totalMatches}\`))`
  assert.equal((await runScript(source, { cwd: tree.root })).stdout, '30000\n')
})

test('the event loop gets turns while a large result is delivered', async () => {
  const large = makeTree({ f: 'text\n'.repeat(300_000) })
  let turned = false
  let rowsBeforeTurn = 0
  await searches.grep({ path: large.root, pattern: 'text' }, () => {
    if (turned) return
    if (rowsBeforeTurn++ === 0) {
      setImmediate(() => {
        turned = true
      })
    }
  })
  assert.ok(rowsBeforeTurn < 300_000)
})

test('the event loop gets turns while one huge row is built', nodeOnly, async (context) => {
  const { root } = makeTree({ f: `${'\n'.repeat(100)}${'x'.repeat(500_000)}\n${'\n'.repeat(500_000)}` })
  const search = { path: root, pattern: 'x', context: 1e6, ranges: true }
  const turns = context.mock.method(globalThis, 'setImmediate')
  const [row] = (await searches.grep(search)).matches
  assert.deepEqual([row.contextBefore.length, row.contextAfter.length, row.ranges.length], [100, 500_000, 500_000])
  assert.deepEqual([row.contextAfter.at(-1).lineNumber, row.ranges.at(-1)], [500_101, [499_999, 500_000]])
  assert.ok(turns.mock.callCount() > 1)
})

test('importing the package starts no thread', { skip: linuxOnly.skip || nodeOnly.skip }, async () => {
  const source = `import { readdirSync } from 'node:fs'
    import { createRequire } from 'node:module'
    const threads = () => readdirSync('/proc/self/task').length
    const before = threads()
    createRequire(import.meta.url)('@pi/natives')
    console.log(threads() - before)`
  assert.equal((await runScript(source)).stdout, '0\n')
})

const canLimit = { skip: nodeOnly.skip || (spawnSync('prlimit', ['--version']).status !== 0 && 'needs prlimit') }

test('when no thread can be started, a call gives an answer or a rejection', canLimit, async () => {
  const starve = async (natives, { path, calls }) => {
    const { execFileSync } = await import('node:child_process')
    execFileSync('prlimit', [`--pid=${process.pid}`, '--nproc=1'])
    // The limit does not bind root.
    if (process.getuid() === 0) process.setuid(65534)
    const outcomes = []
    for (const [operation, options] of [...calls, ...calls]) {
      const call = natives[operation]({ ...options, path, timeoutMs: 20_000 })
      outcomes.push(
        await call.then(
          (result) => result.totalMatches,
          (error) => error.code,
        ),
      )
    }
    return outcomes
  }
  for (const outcome of await inNewProcess(starve, { path: tree.path('d00'), calls: Object.entries(EVERYTHING) })) {
    assert.ok(outcome === 10 || /^(ERR_\w+|EAGAIN)$/.test(outcome), `${outcome}`)
  }
})

test('a call that was rejected for want of a thread is not carried out later', canLimit, async () => {
  const starve = async ({ FileMemo, fsScanCacheStats }, path) => {
    const { execFileSync, spawn } = await import('node:child_process')
    const { once } = await import('node:events')
    // The limit does not bind root.
    if (process.getuid() === 0) {
      process.setgid(65534)
      process.setuid(65534)
    }
    // Started now, because no process can be once the limit is set.
    const lift = `read -r _; prlimit --pid=${process.pid} --nproc=$(prlimit --nproc --noheadings --output=HARD | xargs):`
    const lifter = spawn('sh', ['-c', lift])
    execFileSync('prlimit', [`--pid=${process.pid}`, '--nproc=1:'])
    const memo = new FileMemo({ name: 'test' })
    const code = await memo.get(path).catch((error) => error.code)
    lifter.stdin.end('\n')
    await once(lifter, 'exit')
    await memo.get(path)
    return [code, fsScanCacheStats().memo.misses]
  }
  assert.deepEqual(await inNewProcess(starve, tree.path('d00/f000')), ['ERR_INTERNAL', 1])
})

test('when descriptors run out, nothing is left out in silence, and the gap is not cached', canLimit, async () => {
  const exhaust = async ({ grep, invalidateFsScanCache }, path) => {
    const { closeSync, openSync } = await import('node:fs')
    const search = () => grep({ path, pattern: 'text', mode: 'filesWithMatches', cache: true })
    await search()
    const outcomes = []
    for (const spare of [0, 1, 2]) {
      invalidateFsScanCache()
      const held = []
      try {
        for (;;) held.push(openSync(path, 'r'))
      } catch {
        for (const descriptor of held.splice(0, spare)) closeSync(descriptor)
      }
      const starved = await search().then(
        (result) => result.totalMatches === 600 || result.skipped.length > 0,
        () => true,
      )
      for (const descriptor of held) closeSync(descriptor)
      invalidateFsScanCache(path)
      outcomes.push({ starved, after: (await search()).totalMatches })
    }
    return outcomes
  }
  const outcomes = await inNewProcess(exhaust, tree.root, { wrapper: ['prlimit', '--nofile=128'] })
  assert.deepEqual(outcomes, Array(3).fill({ starved: true, after: 600 }))
})

test('when descriptors run out, no ignore file is passed over, then or later', canLimit, async () => {
  const exhaust = async ({ glob, invalidateFsScanCache }, path) => {
    const { closeSync, openSync } = await import('node:fs')
    const list = async () => (await glob({ path, pattern: '*', cache: true })).matches.map((match) => match.path)
    await list()
    invalidateFsScanCache()
    const held = []
    try {
      for (;;) held.push(openSync(path, 'r'))
    } catch {
      // Enough for the folder, and not for its ignore file.
      closeSync(held.pop())
    }
    const starved = await list().catch((error) => error.code)
    for (const descriptor of held) closeSync(descriptor)
    return { starved, after: await list() }
  }
  const { root } = makeTree({ '.gitignore': 'ignored', ignored: '', kept: '' })
  const options = { wrapper: ['prlimit', '--nofile=128'], env: { FS_SCAN_FRESHNESS: 'live' } }
  assert.deepEqual(await inNewProcess(exhaust, root, options), { starved: 'EMFILE', after: ['kept'] })
})

test('the answer does not depend on the number of threads', {
  skip: spawnSync('taskset', ['-c', '0', 'true']).status !== 0 && 'needs taskset',
}, async () => {
  const calls = [
    ['glob', { pattern: '*', maxResults: 300 }],
    ['fuzzyFind', { query: 'f1' }],
    ['grep', { pattern: 'text', offset: 70, maxCount: 900 }],
  ]
  const searchAll = (natives, calls) => Promise.all(calls.map(([operation, options]) => natives[operation](options)))
  const onOneCore = await inNewProcess(searchAll, calls, { cwd: tree.root, wrapper: ['taskset', '-c', '0'] })
  assert.deepEqual(onOneCore, await inNewProcess(searchAll, calls, { cwd: tree.root }))
  assert.equal(onOneCore[2].matches.length, 900)
})

test('an absolute root works after the current directory is deleted', linuxOnly, async () => {
  const doomed = makeTree(['gone/'])
  const search = async ({ glob, invalidateFsScanCache }, path) => {
    const { rmdirSync } = await import('node:fs')
    rmdirSync('../gone')
    invalidateFsScanCache(path)
    return (await glob({ path, pattern: 'f000', cache: true })).totalMatches
  }
  assert.equal(await inNewProcess(search, tree.root, { cwd: doomed.path('gone') }), 1)
})
