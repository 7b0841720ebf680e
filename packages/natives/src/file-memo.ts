import { addon, type Operation } from './addon.js'
import { Call } from './call.js'
import * as check from './check.js'

export interface FileMemoOptions {
  /** Says what is computed. Any text; it is never used as a path. */
  name: string
  /** Whatever else the values depend on, as JSON. The order of keys does not matter. */
  config?: unknown
  /** How long a value is valid. Default: 0, no expiry. */
  ttlMs?: number
}

/** Computations under way, by memo and by the version of the file that they read. */
const running = new Map<string, Promise<string>>()

/** A JSON value derived from one file, kept for as long as the file is unchanged. */
export class FileMemo<T> {
  readonly #memo: string
  readonly #ttlMs: number | undefined

  constructor(options: FileMemoOptions) {
    check.object('options', options)
    this.#memo = `${JSON.stringify(check.string('name', options.name))} ${canonicalConfig(options.config)}`
    this.#ttlMs = check.amount('ttlMs', options.ttlMs) || undefined
  }

  /** Concurrent calls for one file compute once. Nothing is kept if `compute` fails or the file changes meanwhile. */
  async getOrCompute(path: string, compute: (path: string) => T | Promise<T>): Promise<T> {
    check.callback('compute', compute)
    const absolute = check.path('path', path)
    const finishedBefore = finished
    const { json, version } = await this.#lookUp(absolute)
    if (json !== undefined) return JSON.parse(json)

    const key = `${this.#memo} ${version}`
    let computation = running.get(key)
    // A computation that ended during the look-up may have stored what the look-up missed.
    if (!computation && finished !== finishedBefore) {
      const again = await this.#lookUp(absolute)
      if (again.json !== undefined) return JSON.parse(again.json)
      computation = running.get(key)
    }
    if (!computation) {
      computation = this.#compute(absolute, version, () => compute(path)).finally(() => {
        running.delete(key)
        finished++
      })
      running.set(key, computation)
    }
    return JSON.parse(await computation)
  }

  /** The value, if the file is unchanged since it was stored. */
  async get(path: string): Promise<T | undefined> {
    const { json } = await this.#lookUp(check.path('path', path))
    return json === undefined ? undefined : JSON.parse(json)
  }

  /** Stores `value` for the file as it is now. */
  async set(path: string, value: T): Promise<void> {
    await this.#run(addon().memoSet, { path: check.path('path', path), json: toJson('value', value) })
  }

  async delete(path: string): Promise<void> {
    await this.#run(addon().memoDelete, { path: check.path('path', path) })
  }

  /** Forgets every value of this name and config, in memory and on disk. */
  async clear(): Promise<void> {
    await this.#run(addon().memoClear, {})
  }

  async #lookUp(path: string): Promise<{ json?: string; version: string }> {
    const reader = await this.#run(addon().memoGet, { path, ttlMs: this.#ttlMs })
    return { json: reader.flag() ? reader.string() : undefined, version: reader.string() }
  }

  async #compute(path: string, version: string, compute: () => T | Promise<T>): Promise<string> {
    const json = toJson('the computed value', await compute())
    await this.#run(addon().memoSet, { path, json, version })
    return json
  }

  #run(operation: Operation, request: object) {
    return new Call().run(operation, { memo: this.#memo, ...request })
  }
}

let finished = 0

function toJson(name: string, value: unknown): string {
  return JSON.stringify(value) ?? check.refuse(name, 'a JSON value', value)
}

/** JSON with sorted keys. Values that JSON would flatten to `{}` keep their content, so that a change in one misses. */
function canonicalConfig(config: unknown): string {
  const sorted = new Map<object, object>()
  const canonical = (_key: string, value: unknown): unknown => {
    if (value instanceof Map || value instanceof Set) return [value.constructor.name, ...value]
    if (value instanceof RegExp || typeof value === 'function' || typeof value === 'bigint') {
      return [typeof value, String(value)]
    }
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
    // The same copy each time, so that `JSON.stringify` still notices a cycle.
    if (!sorted.has(value))
      sorted.set(value, Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))))
    return sorted.get(value)
  }
  try {
    return JSON.stringify(config ?? null, canonical)
  } catch (cause) {
    throw new TypeError(`config must be JSON: ${(cause as Error).message}`, { cause })
  }
}
