// The package's first promise: a search has one answer, wherever its listing came from.

import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import * as natives from '@pi/natives'
import { resetCache } from './cache.mjs'
import { outcomeOf } from './outcome.mjs'
import { scratchFolder } from './scratch.mjs'
import { letStampsAge } from './tree.mjs'

/**
 * Runs `natives[operation](options)` uncached, on a miss, on a hit, repaired, under 'live', and from disk in another
 * process. Demands one outcome, and then resolves to the result without `cacheAgeMs`, or rejects with the error.
 * It takes over the process's cache, so calls must not overlap, and it leaves the cache as `resetCache` does.
 */
export async function oneAnswer(operation, options) {
  const cached = { ...options, cache: true }
  const search = () => outcomeOf(natives[operation](cached))
  await letStampsAge()
  try {
    resetCache()
    const uncached = await outcomeOf(natives[operation]({ ...options, cache: false }))
    const agree = (strategy, outcome) => assert.deepEqual({ [strategy]: outcome }, { [strategy]: uncached })

    const policy = natives.configureFsScanCache({ cacheDir: scratchFolder() })
    agree('miss', await search())
    agree('hit', await search())
    natives.invalidateFsScanCache(options.path ?? '.')
    agree('repaired', await search())
    await natives.flushFsScanCache()
    agree('from disk', await searchInOtherProcess({ operation, options: cached, policy }))

    resetCache({ freshness: 'live' })
    agree('live, first call', await search())
    agree('live, second call', await search())

    if (uncached.error) throw Object.assign(new Error(), uncached.error)
    return uncached.result
  } finally {
    resetCache()
  }
}

let reader

/** One process serves all the searches of a test file, since starting Node takes far longer than a search. */
async function searchInOtherProcess(request) {
  const child = startReader()
  const keepAlive = setInterval(() => {}, 60_000)
  try {
    return await new Promise((resolve, reject) => {
      child.once('message', resolve)
      child.once('exit', (status, signal) => reject(new Error(`the second process ended with ${signal ?? status}`)))
      child.send({ ...request, cwd: process.cwd(), env: { ...process.env }, user: process.geteuid?.() })
    })
  } finally {
    clearInterval(keepAlive)
    child.removeAllListeners('exit')
    child.channel?.unref()
  }
}

/** Call before giving up root's rights: an ordinary user may not be able to read the checkout. */
export function startReader() {
  if (reader?.connected) return reader
  const script = fileURLToPath(new URL('disk-reader.mjs', import.meta.url))
  reader = fork(script, { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'inherit', 'ipc'] })
  reader.unref()
  reader.channel?.unref()
  return reader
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
