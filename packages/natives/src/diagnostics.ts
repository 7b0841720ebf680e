import { channel } from 'node:diagnostics_channel'
import { now } from './clock.js'

/** What each search publishes on the `diagnostics_channel` named `pi-natives:search`. */
export interface SearchEvent {
  /** A UUIDv7, for tracing only. */
  id: string
  operation: 'glob' | 'fuzzyFind' | 'grep'
  /** The search's root, made absolute. */
  path: string
  durationMs: number
  /** As in the result; 0 when the search failed. */
  cacheAgeMs: number
  /** What the search rejected with. */
  error?: unknown
}

const searches = channel('pi-natives:search')

/** Runs `search`, and publishes its event if the channel has a subscriber. */
export function traced<Result extends { cacheAgeMs: number }>(
  operation: SearchEvent['operation'],
  path: string,
  search: () => Promise<Result>,
): Promise<Result> {
  return searches.hasSubscribers ? runAndPublish(operation, path, search) : search()
}

async function runAndPublish<Result extends { cacheAgeMs: number }>(
  operation: SearchEvent['operation'],
  path: string,
  search: () => Promise<Result>,
): Promise<Result> {
  const id = uuidV7()
  const start = now()
  const publish = (outcome: Pick<SearchEvent, 'cacheAgeMs' | 'error'>) =>
    searches.publish({ id, operation, path, durationMs: now() - start, ...outcome } satisfies SearchEvent)
  try {
    const result = await search()
    publish({ cacheAgeMs: result.cacheAgeMs })
    return result
  } catch (error) {
    publish({ cacheAgeMs: 0, error })
    throw error
  }
}

/** A version 4 UUID has the right variant and enough random bits; version 7 puts the time before them. */
function uuidV7(): string {
  const time = Date.now().toString(16).padStart(12, '0')
  return `${time.slice(0, 8)}-${time.slice(8)}-7${crypto.randomUUID().slice(15)}`
}
