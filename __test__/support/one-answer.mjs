// The package's first promise: a search has one answer, wherever its listing came from.

import assert from 'node:assert/strict'
import { configureFsScanCache, FileType, flushFsScanCache, invalidateFsScanCache } from '@pi/natives'
import { resetCache } from './cache.mjs'
import { inOtherProcess } from './other-process.mjs'
import { outcomeOf } from './outcome.mjs'
import { scratchFolder } from './scratch.mjs'
import { byBytes, letStampsAge } from './tree.mjs'

/**
 * Runs a search uncached, on a miss, on a hit, repaired, under 'live', and from disk in another
 * process. Demands one outcome, and then resolves to the result without `cacheAgeMs`, or rejects with the error.
 * It takes over the process's cache, so calls must not overlap, and it leaves the cache as `resetCache` does.
 */
export async function oneAnswer(operation, options) {
  const cached = { ...options, cache: true }
  const search = () => outcomeOf(operation, cached)
  await letStampsAge()
  try {
    resetCache()
    const uncached = await outcomeOf(operation, { ...options, cache: false })
    const agree = (strategy, outcome) => assert.deepEqual({ [strategy]: outcome }, { [strategy]: uncached })

    const policy = configureFsScanCache({ cacheDir: scratchFolder() })
    agree('miss', await search())
    agree('hit', await search())
    invalidateFsScanCache(options.path ?? '.')
    agree('repaired', await search())
    await flushFsScanCache()
    agree('from disk', ...(await inOtherProcess([[operation, cached]], policy)))

    resetCache({ freshness: 'live' })
    agree('live, first call', await search())
    agree('live, second call', await search())

    if (uncached.error) throw Object.assign(new Error(), uncached.error)
    return uncached.result
  } finally {
    resetCache()
  }
}

export const pathsOf = (result) => result.matches.map((match) => match.path)

/** Grep's rows as `path:lineNumber:line`. */
export const linesOf = (result) => result.matches.map(({ path, lineNumber, line }) => `${path}:${lineNumber}:${line}`)

/** The one answer of each search in a tree's root, or in `options.path`. */
export const globIn = (tree, pattern, options) => oneAnswer('glob', { path: tree.root, pattern, ...options })
export const grepIn = (tree, pattern, options) => oneAnswer('grep', { path: tree.root, pattern, ...options })
export const fuzzyIn = (tree, query, options) => oneAnswer('fuzzyFind', { path: tree.root, query, ...options })

export const globPaths = async (...args) => pathsOf(await globIn(...args))
export const grepPaths = async (...args) => pathsOf(await grepIn(...args))
export const grepLines = async (...args) => linesOf(await grepIn(...args))
export const fuzzyPaths = async (...args) => pathsOf(await fuzzyIn(...args))

/** For each search, options that find all of a tree's entries (for grep, each file that has a line), one row each. */
export const EVERYTHING = {
  glob: { pattern: '**/*' },
  fuzzyFind: { query: '', maxResults: Infinity },
  grep: { pattern: '', mode: 'filesWithMatches' },
}

/** The sorted paths of a result's rows that are not folders, whichever search made it. */
export function filesOf(result) {
  const files = result.matches.filter((match) => !match.isDirectory && match.fileType !== FileType.Dir)
  return files.map((match) => match.path).sort(byBytes)
}
