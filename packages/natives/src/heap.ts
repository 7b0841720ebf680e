/** Keeps a result from filling the JavaScript heap, which V8 answers by ending the process or the Worker. */

import { addon } from './addon.js'
import { now } from './clock.js'
import { failureError } from './errors.js'

const MIB = 2 ** 20
/** The heap is measured once per this many bytes of results, so a program with small results never loads `node:v8`. */
const UNMEASURED_BYTES = MIB
/** V8 aborts if this share of the heap is still in use after several collections that take most of the time. */
const CRITICAL_SHARE = 0.8
/** Results may fill the heap up to here, which leaves the host some room below `CRITICAL_SHARE`. */
const USABLE_SHARE = 0.75
/** In a heap that the host has filled beyond `CRITICAL_SHARE`, this pause keeps our collections to a quarter of the time. */
const PAUSE_PER_COLLECTION_MS = 3

let bytesSinceMeasuring = 0
let nextCollectionAt = 0
let heapLimit: number | undefined

/** Throws `ERR_LIMIT_EXCEEDED` unless the heap can take `bytes` more. Call it just before each part of a result is built. */
export function ensureHeapRoom(bytes: number): void {
  bytesSinceMeasuring += bytes
  // Bun's heap has no fixed limit.
  if (bytesSinceMeasuring < UNMEASURED_BYTES || process.versions.bun) return
  heapLimit ??= oldGenerationLimit()
  const usable = heapLimit * USABLE_SHARE
  const fits = () => heapStatistics().used_heap_size + bytes <= usable
  if (!fits() && !(bytes < usable && collectGarbage(heapLimit) && fits())) {
    const message =
      `The result does not fit in the JavaScript heap, whose limit is ${Math.round(heapLimit / MIB)} MiB. ` +
      "Ask for less, or raise the limit with --max-old-space-size or the Worker's resourceLimits"
    throw failureError({ code: 'ERR_LIMIT_EXCEEDED', message })
  }
  bytesSinceMeasuring = 0
}

/** The heap's statistics count garbage as used, such as the previous result. Returns false if it is too soon to collect. */
function collectGarbage(limit: number): boolean {
  const start = now()
  if (start < nextCollectionAt) return false
  addon().collectGarbage(heapStatistics().heap_size_limit)
  const isCritical = heapStatistics().used_heap_size >= limit * CRITICAL_SHARE
  if (isCritical) nextCollectionAt = now() + (now() - start) * PAUSE_PER_COLLECTION_MS
  return true
}

function heapStatistics() {
  return (require('node:v8') as typeof import('node:v8')).getHeapStatistics()
}

/**
 * Rows end up in the old generation, but V8 reports only the limit of both generations together. With default limits
 * the young one is too small to matter. Where the old one's limit was set, it is read from there.
 */
function oldGenerationLimit(): number {
  const { resourceLimits = {} } = require('node:worker_threads') as typeof import('node:worker_threads')
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ')
  const flag = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ]"?(\d+)/g)].at(-1)?.[1]
  const declaredMib = Number(flag) || resourceLimits.maxOldGenerationSizeMb || Infinity
  const youngMib = resourceLimits.maxYoungGenerationSizeMb ?? 0
  return Math.min(declaredMib * MIB, heapStatistics().heap_size_limit - youngMib * MIB)
}
