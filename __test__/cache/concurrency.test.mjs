import assert from 'node:assert/strict'
import { beforeEach, test } from 'node:test'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { fsScanCacheStats, fuzzyFind, glob, grep, invalidateFsScanAfterWrite, invalidateFsScanCache } from '@pi/natives'
import { filesWith, makeTree, measure, numbered, pathsOf, resetCache } from '../support/index.mjs'

const FOLDERS = 2000
const tree = makeTree(
  filesWith(
    'text',
    numbered(FOLDERS, (n) => `d${n}/f`),
  ),
)
const scope = { path: tree.root, cache: true, hidden: false, followLinks: false }
const list = (options) => glob({ ...scope, pattern: 'f', ...options })

beforeEach(() => resetCache())

/** Starts a cached call, and resolves once its walk is under way (or over, on a machine that is too quick). */
async function startWalk(options) {
  const before = fsScanCacheStats().directoriesListed
  const call = list(options)
  while (fsScanCacheStats().directoriesListed === before) await nextTurn()
  return { call }
}

test('concurrent calls for one key share a walk, whichever search they are', async () => {
  const calls = [list, () => fuzzyFind({ ...scope, query: 'f' }), () => grep({ ...scope, pattern: 'text' })]
  const work = await measure(() => Promise.all([...calls, ...calls, ...calls].map((call) => call())))
  assert.deepEqual(
    work.result.map(({ totalMatches }) => totalMatches),
    Array(9).fill(FOLDERS),
  )
  assert.deepEqual([work.directoriesListed, work.entries], [FOLDERS + 1, 1])
})

test('concurrent calls for different keys each get their own answer', async () => {
  const results = await Promise.all(numbered(40, (n) => list({ path: tree.path(`d0${n}`) })))
  assert.deepEqual(results.map(pathsOf), Array(40).fill(['f']))
  assert.equal(fsScanCacheStats().entries, 16)
})

test("one caller's abort does not fail the others, whether it began the walk or joined it", async () => {
  for (let round = 0; round < 6; round++) {
    resetCache()
    const controllers = numbered(3, () => new AbortController())
    const { call } = await startWalk({ signal: controllers[0].signal })
    const calls = [call, ...controllers.slice(1).map(({ signal }) => list({ signal }))]
    controllers[round % 3].abort()
    const [aborted] = calls.splice(round % 3, 1)
    await aborted.catch((error) => assert.equal(error.name, 'AbortError'))
    for (const other of calls) assert.equal((await other).totalMatches, FOLDERS)
  }
})

test('a walk that every caller gave up leaves no partial listing', async () => {
  const controller = new AbortController()
  const { call } = await startWalk({ signal: controller.signal })
  controller.abort()
  await call.catch((error) => assert.equal(error.name, 'AbortError'))
  assert.equal((await list()).totalMatches, FOLDERS)
})

test('a walk that was given up does not pass for complete when another caller comes to wait', async () => {
  // The abort comes while the names are read, and the next call while the long ignore file is.
  const wide = makeTree(numbered(20_000, (n) => `f${n}`))
  wide.write('.gitignore', '#\n'.repeat(2_000_000))
  for (const pauseMs of [1, 2, 3, 5, 8, 13]) {
    resetCache()
    const controller = new AbortController()
    const { call } = await startWalk({ path: wide.root, signal: controller.signal })
    controller.abort()
    await Promise.allSettled([call, sleep(pauseMs)])
    assert.equal((await list({ path: wide.root, pattern: 'f*' })).totalMatches, 20_000)
  }
})

for (const [title, invalidate] of Object.entries({
  'with a path': invalidateFsScanAfterWrite,
  'without a path': () => invalidateFsScanCache(),
})) {
  test(`a walk that began before an invalidation ${title} is not served after it`, async () => {
    for (let round = 0; round < 8; round++) {
      resetCache()
      const { call } = await startWalk()
      // The root is listed first, so the walk in flight has missed this file.
      const name = `new${round}`
      invalidate(tree.write(name).path(name))
      // Half of the rounds could join the old walk; the others could find what it stored.
      if (round % 2) await call
      assert.deepEqual(pathsOf(await list({ pattern: 'new*' })), [name])
      await call
      assert.deepEqual(pathsOf(await list({ pattern: 'new*' })), [name])
      tree.remove(name)
    }
  })
}

test("under 'live', a call never joins a walk that began before a change", async () => {
  for (let round = 0; round < 4; round++) {
    resetCache({ freshness: 'live' })
    const { call } = await startWalk()
    tree.write('new')
    assert.deepEqual(pathsOf(await list({ pattern: 'new' })), ['new'])
    await call
    tree.remove('new')
  }
})
