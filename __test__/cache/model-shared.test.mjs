// The model test for the shared store: many keys over the same directories, with little room for any of them.

import { readdirSync } from 'node:fs'
import { relative } from 'node:path'
import { describe, test } from 'node:test'
import { flushFsScanCache, invalidateFsScanCache } from '@pi/natives'
import {
  assertSame,
  inOtherProcess,
  letStampsAge,
  outcomeOf,
  resetCache,
  scratchFolder,
  seededRandom,
} from '../support/index.mjs'
import { changeAtRandom, makeModelTree, ROOT, WORDS } from './model-changes.mjs'

/** Some path under `folder`, which may lead through links, hidden names and ignored folders. */
function randomPath(tree, folder, random) {
  const segments = []
  do {
    try {
      const names = readdirSync(tree.path(folder, ...segments)).sort()
      if (names.length > 0) segments.push(random.pick(names))
    } catch {
      break
    }
  } while (random.chance(0.6))
  return segments.join('/')
}

function randomCall(tree, random) {
  const root = random.pick([ROOT, ROOT, 'repo', 'outside', `${ROOT}/${randomPath(tree, ROOT, random)}`])
  const flag = () => random.pick([undefined, true, false])
  const scope = {
    path: tree.path(root),
    paths: random.chance(0.4) ? random.list(0, 3, () => randomPath(tree, root, random)) : undefined,
    hidden: flag(),
    gitignore: random.chance(0.8),
    includeNodeModules: flag(),
    followLinks: flag(),
    tracked: random.chance(0.2),
    ignoreFiles: random.chance(0.2) ? ['.dot'] : undefined,
    exclude: random.pick([undefined, undefined, 'b']),
  }
  return random.pick([
    ['glob', { ...scope, pattern: random.pick(['*', '*.txt', 'a/**']), sortByMtime: random.chance(0.3) }],
    ['fuzzyFind', { ...scope, query: random.pick(['', 'a']), maxResults: 1000 }],
    // Only a copy can rule a file out for two letters.
    ['grep', { ...scope, pattern: random.pick(WORDS).slice(0, 2) }],
    ['grep', { ...scope, pattern: random.pick(WORDS), glob: random.pick([undefined, '*.txt']) }],
  ])
}

/** A call that differs from an earlier one only in `paths` or its filter, so that the two can share subtrees or batches. */
function relatedCall(tree, [operation, options], random) {
  const root = relative(tree.root, options.path)
  const paths = random.chance(0.2) ? undefined : random.list(1, 3, () => randomPath(tree, root, random))
  return [operation, { ...options, ...random.pick([{ paths }, { paths }, { exclude: random.pick(['a', 'b']) }]) }]
}

async function runModel(seed, policy) {
  const [random, tree] = [seededRandom(seed), makeModelTree()]
  resetCache(policy)
  // Calls come back, so that listings are repaired as well as made.
  const calls = []
  const history = []
  for (let step = 0; step < 200; step++) {
    for (const { kind, paths } of random.list(1, 2, () => changeAtRandom(tree, random))) {
      history.push(`${step}: ${kind} ${paths.join(' ')}`)
      // A changed file may have other names, and a root outside ROOT may hold one of them.
      if (policy.freshness === 'ttl') invalidateFsScanCache(tree.root)
    }
    // Young stamps are never trusted, so only old ones put the store on trial.
    if (random.chance(0.3)) await letStampsAge()
    if (policy.cacheDir && random.chance(0.2)) await flushFsScanCache().then(() => invalidateFsScanCache())

    const isRelated = calls.length > 0 && random.chance(0.5)
    const call = isRelated ? relatedCall(tree, random.pick(calls), random) : randomCall(tree, random)
    calls.splice(random.int(0, 4), calls.length > 4 ? 1 : 0, call)
    const cached = calls.map(([operation, options]) => outcomeOf(operation, { ...options, cache: true }))
    const [expected, ...actual] = await Promise.all([inOtherProcess(calls), ...cached])
    for (const [index, call] of calls.entries()) {
      assertSame(actual[index], expected[index], { seed, call, after: history.slice(-8) })
    }
  }
}

describe('cached equals uncached with nested roots, all flags and paths', () => {
  let seed = 20
  for (const freshness of ['ttl', 'live']) {
    for (const [title, room] of Object.entries({
      'the default room': {},
      'two listings': { maxEntries: 2 },
      '40 KB': { maxBytes: 40_000 },
      'a disk tier': { maxEntries: 3, cacheDir: scratchFolder() },
    })) {
      test(`under '${freshness}' with ${title}`, () => runModel(seed++, { freshness, ...room }))
    }
  }
})
