// The load: concurrent callers, and what must hold for their results even while the tree changes.

import assert from 'node:assert/strict'
import { invalidateFsScanCache } from '../../index.mjs'
import { isMissingPlace, randomSearch, start } from './searches.mjs'

const CALLERS = 32

/** A way to end a call early, or none, with the name of the error that it may cause. */
function randomEnding({ fraction, int }, lifelongSignal) {
  const draw = fraction()
  if (draw < 0.1) return { options: { timeoutMs: int(0, 30) }, error: 'TimeoutError' }
  if (draw < 0.25) return { options: { signal: AbortSignal.timeout(int(0, 30)) }, error: 'AbortError' }
  return { options: { signal: lifelongSignal } }
}

function checkResult({ operation, options, expected }, { matches }) {
  const paths = matches.map((match) => match.path)
  if (expected) assert.ok(paths.includes(expected), `${expected} is missing`)
  if (operation !== 'fuzzyFind' && !options.sortByMtime)
    assert.deepEqual(paths, paths.toSorted(), 'rows are out of order')
  const rows = new Set(matches.map((match) => `${match.path}:${match.lineNumber}`))
  assert.equal(rows.size, matches.length, 'a row is repeated')
}

export class Callers {
  outcomes = { answered: 0, ENOENT: 0, AbortError: 0, TimeoutError: 0 }
  #root
  #random
  /** This signal is never aborted, so a listener that a call leaks on it shows as growing memory. */
  #signal = new AbortController().signal

  constructor(root, random) {
    this.#root = root
    this.#random = random
  }

  /** Calls until `deadline`, and resolves to each caller's last search. */
  run(deadline) {
    const caller = async () => {
      for (;;) {
        const search = randomSearch(this.#root, this.#random)
        await this.#call(search)
        if (performance.now() >= deadline) return search
      }
    }
    return Promise.all(Array.from({ length: CALLERS }, caller))
  }

  async #call(search) {
    const ending = randomEnding(this.#random, this.#signal)
    const cache = this.#random.chance(0.85)
    if (this.#random.chance(0.01)) invalidateFsScanCache(search.options.path)
    try {
      checkResult(search, await start(search, { cache, ...ending.options }))
      this.outcomes.answered++
    } catch (cause) {
      if (isMissingPlace(cause)) this.outcomes.ENOENT++
      else if (cause.name === ending.error) this.outcomes[cause.name]++
      else throw new Error(`${JSON.stringify({ ...search, cache })} failed`, { cause })
    }
  }
}
