/** Argument checks. Each names the option that it refuses, and takes `null` for "not given". */

import { isAbsolute, resolve, sep } from 'node:path'

export function refuse(name: string, expected: string, value: unknown): never {
  const found = value === null ? 'null' : Array.isArray(value) ? 'an array' : typeof value
  throw new TypeError(`${name} must be ${expected}, not ${found}`)
}

export function object<T>(name: string, value: T): T {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) refuse(name, 'an object', value)
  return value
}

export function string(name: string, value: unknown): string {
  return typeof value === 'string' ? value : refuse(name, 'a string', value)
}

export function strings(name: string, value: unknown): string[] {
  if (typeof value === 'string') return [value]
  if (!Array.isArray(value)) refuse(name, 'a string or an array of strings', value)
  return Array.from(value, (item, index) => string(`${name}[${index}]`, item))
}

export function list<T>(check: (name: string, value: unknown) => T, name: string, value: unknown): T[] | undefined {
  if (value === undefined || value === null) return undefined
  if (!Array.isArray(value)) refuse(name, 'an array', value)
  return Array.from(value, (item, index) => check(`${name}[${index}]`, item))
}

/** A path as it was given, relative or absolute. */
export function pathText(name: string, value: unknown): string {
  const text = string(name, value)
  if (text.includes('\0')) throw new TypeError(`${name} must not hold a NUL character`)
  return text
}

/** The name of a file, without a folder. */
export function fileName(name: string, value: unknown): string {
  const text = pathText(name, value)
  if (/^\.{0,2}$|[/\\]/.test(text)) {
    throw new RangeError(`${name} must be a file name without a folder, not ${JSON.stringify(text)}`)
  }
  return text
}

/** An absolute path. `..` is left to the file system, where it may come after a link. */
export function path(name: string, value: unknown): string {
  const text = pathText(name, value)
  if (process.platform === 'win32') return resolve(text)
  if (isAbsolute(text)) return text
  return text === '' || text === '.' ? process.cwd() : `${process.cwd()}${sep}${text}`
}

export function optional<T>(check: (name: string, value: unknown) => T, name: string, value: unknown): T | undefined {
  return value === undefined || value === null ? undefined : check(name, value)
}

export function flag(name: string, value: unknown): boolean | undefined {
  if (value === undefined || value === null) return undefined
  return typeof value === 'boolean' ? value : refuse(name, 'a boolean', value)
}

/** A number from `least` up to and including `Infinity`. */
export function amount(name: string, value: unknown, least = 0): number | undefined {
  if (value === undefined || value === null) return undefined
  if (typeof value !== 'number') refuse(name, 'a number', value)
  if (!(value >= least)) throw new RangeError(`${name} must be ${least} or more, not ${value}`)
  return value
}

export function oneOf<T>(name: string, value: unknown, choices: readonly T[]): T | undefined {
  if (value === undefined || value === null) return undefined
  if (choices.includes(value as T)) return value as T
  const expected = `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`
  if (typeof value !== typeof choices[0]) refuse(name, expected, value)
  throw new RangeError(`${name} must be ${expected}, not ${JSON.stringify(value)}`)
}

export function callback(name: string, value: unknown): void {
  if (typeof value !== 'function') refuse(name, 'a function', value)
}

/** Goes by shape, so that a signal from another realm passes. */
export function signal(name: string, value: unknown): AbortSignal {
  const candidate = value as Partial<AbortSignal>
  const fits = typeof candidate.aborted === 'boolean' && typeof candidate.addEventListener === 'function'
  return fits ? (value as AbortSignal) : refuse(name, 'an AbortSignal', value)
}
