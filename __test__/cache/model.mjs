// The model test: after each of many random changes, every cached search answers as an uncached one does.

import assert from 'node:assert/strict'
import { invalidateFsScanCache } from '@pi/natives'
import {
  assertSame,
  inOtherProcess,
  letStampsAge,
  measure,
  outcomeOf,
  resetCache,
  seededRandom,
} from '../support/index.mjs'
import { changeAtRandom, makeModelTree, ROOT, STEADY_FOLDERS, WORDS } from './model-changes.mjs'
import { overflowWatcher } from './overflow.mjs'

function randomCalls(path, random) {
  return [
    ['glob', { path, pattern: '*', fileType: random.pick([undefined, undefined, 1, 2]) }],
    ['glob', { path, pattern: '*', hidden: true, sortByMtime: true, followLinks: random.chance(0.5) }],
    ['fuzzyFind', { path, query: random.pick(['', 'a', 'txt']), maxResults: 1000 }],
    ['grep', { path, pattern: random.pick(WORDS), followLinks: random.chance(0.5) }],
  ]
}

const cached = ([operation, options], extra) => outcomeOf(operation, { ...options, cache: true, ...extra })

/** Keeps calls in flight, and aborts some, while the tree changes under them. Returns the function that ends it. */
function startOtherCallers(path, seed) {
  let running = true
  const callers = [1, 2, 3].map(async (caller) => {
    const random = seededRandom(seed * 10 + caller)
    while (running) {
      const controller = new AbortController()
      const call = cached(random.pick(randomCalls(path, random)), { signal: controller.signal })
      if (random.chance(0.2)) setImmediate(() => controller.abort())
      const { error } = await call
      if (error && error.name !== 'AbortError') return error
    }
  })
  return async () => {
    running = false
    assert.deepEqual((await Promise.all(callers)).filter(Boolean), [])
  }
}

export async function runModel({ seed, steps, freshness, concurrent = false, overflowEvery = Infinity }) {
  const random = seededRandom(seed)
  const tree = makeModelTree()
  const path = tree.path(ROOT)
  await letStampsAge()
  resetCache({ freshness })

  const history = []
  async function step(number) {
    if (number % overflowEvery === 0) overflowWatcher(tree.path(ROOT, 'steady/x'), tree.path(ROOT, 'steady/y'))
    for (let changes = random.pick([1, 1, 1, 2, 4]); changes > 0; changes--) {
      const { kind, paths } = changeAtRandom(tree, random)
      history.push(`${number}: ${kind} ${paths.join(' ')}`)
      if (freshness === 'ttl') for (const changed of paths) invalidateFsScanCache(tree.path(changed))
    }

    const calls = randomCalls(path, random)
    // A root that comes and goes, and shares folders, watches and signatures with the other.
    if (freshness === 'live') calls.push(random.pick(randomCalls(tree.path(ROOT, 'a'), random)))
    // An uncached call here would expire the very listings that are on trial.
    const [expected, ...actual] = await Promise.all([inOtherProcess(calls), ...calls.map((call) => cached(call))])
    assert.ok(expected[0].result.matches.length >= STEADY_FOLDERS)
    for (const [index, call] of calls.entries()) {
      assertSame(actual[index], expected[index], { seed, call, after: history.slice(-8) })
    }
  }

  const stopOtherCallers = concurrent ? startOtherCallers(path, seed) : undefined
  const work = await measure(async () => {
    for (let number = 1; number <= steps; number++) await step(number)
  }).finally(stopOtherCallers)

  if (concurrent) return
  // Walking and reading afresh would pay for the steady part in each step: four times, and once.
  assert.ok(work.directoriesListed < 4 * steps * STEADY_FOLDERS, `${work.directoriesListed} folders were listed`)
  assert.ok(work.filesRead < steps * STEADY_FOLDERS, `${work.filesRead} files were read`)
}
