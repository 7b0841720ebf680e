import { readFile } from 'node:fs/promises'
import { failure } from '../errors.js'
import type { Place } from './workspace.js'

/** As for `readText`; a string cannot be much longer. */
export const MOST_BYTES = 256 * 2 ** 20

/** Refuses a folder, and a FIFO or device, which may never finish opening. */
export function expectFile({ name, stats }: Place): void {
  if (stats?.isDirectory()) throw failure('EISDIR', `${name} is a folder`, name)
  if (stats && !stats.isFile()) throw failure('EINVAL', `${name} is not a regular file`, name)
}

export function readBytes(place: Place): Promise<Buffer> {
  expectFile(place)
  if ((place.stats?.size ?? 0) > MOST_BYTES) {
    throw failure('ERR_LIMIT_EXCEEDED', `${place.name} is over 256 MiB, the limit for an edit`, place.name)
  }
  return readFile(place.real)
}
