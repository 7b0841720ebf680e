/**
 * Converts between bytes and text by the rules of `readText`, for the edit functions. Neither direction reports a
 * loss, so a caller that must lose nothing converts the result back and compares.
 */

import { addon } from './addon.js'
import type { Failure } from './binding.js'
import { failureError } from './errors.js'

/**
 * The encoding in which `readText` would read a file of these bytes, or `undefined` if it would refuse it as binary.
 * `fallback` is its `encoding` option.
 * @internal
 */
export function detectEncoding(bytes: Uint8Array, fallback?: string): string | undefined {
  return withRangeError(() => addon().detectEncoding(bytes, fallback)) ?? undefined
}

/**
 * `encoding` is a name that `detectEncoding` gave. A BOM stays in the text. Invalid bytes become U+FFFD, but a lone
 * surrogate in UTF-16 is kept, so that it can be written back.
 * @internal
 */
export function decodeText(bytes: Uint8Array, encoding: string): string {
  const buffer = asBuffer(bytes)
  if (encoding === 'utf-8' || encoding === 'utf-16le') return buffer.toString(encoding)
  if (encoding !== 'utf-16be') return withRangeError(() => addon().decodeText(bytes, encoding))
  const wholeUnits = Buffer.from(buffer.subarray(0, buffer.length - (buffer.length % 2)))
  return wholeUnits.swap16().toString('utf-16le')
}

/**
 * `encoding` is a name that `detectEncoding` gave. A character that it lacks becomes a reference such as `&#8364;`.
 * @internal
 */
export function encodeText(text: string, encoding: string): Buffer {
  if (encoding === 'utf-8' || encoding === 'utf-16le') return Buffer.from(text, encoding)
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf-16le').swap16()
  return asBuffer(withRangeError(() => addon().encodeText(text, encoding)))
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
}

/** Gives an unknown encoding the same error as `readText` does. */
function withRangeError<T>(convert: () => T): T {
  try {
    return convert()
  } catch (error) {
    throw failureError(error as Failure)
  }
}
