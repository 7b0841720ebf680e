import { addon } from './addon.js'
import type { MemoRequest } from './binding.js'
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

interface Computation {
  /** The state of the file that it reads, as the binary gave it. Undefined if there was nothing to compute. */
  basis: Promise<number[] | undefined>
  json: Promise<string>
}

/** The newest computation under way for each memo and file. */
const running = new Map<string, Computation>()

/** A JSON value derived from one file, kept for as long as the file is unchanged. */
export class FileMemo<T> {
  readonly #memo: { name: string; config: string; ttlMs: number | undefined }

  constructor(options: FileMemoOptions) {
    check.object('options', options)
    this.#memo = {
      // As JSON, even a lone surrogate survives the way to UTF-8.
      name: JSON.stringify(check.string('name', options.name)),
      config: canonicalConfig(options.config),
      ttlMs: check.amount('ttlMs', options.ttlMs) || undefined,
    }
  }

  /** Concurrent calls for one file compute once. Nothing is kept if `compute` fails or the file changes meanwhile. */
  async getOrCompute(path: string, compute: (path: string) => T | Promise<T>): Promise<T> {
    const absolute = check.path('path', path)
    check.callback('compute', compute)
    const found = await this.#run('get', { path: absolute })
    const [json, key] = [found.string(), found.string()]
    return JSON.parse(json || (await this.#joinOrStart(key, absolute, () => compute(path))))
  }

  /** The value, if the file is unchanged since it was stored. */
  async get(path: string): Promise<T | undefined> {
    const json = (await this.#run('get', { path: check.path('path', path) })).string()
    return json ? JSON.parse(json) : undefined
  }

  /** Stores `value` for the file as it is now. */
  async set(path: string, value: T): Promise<void> {
    await this.#run('set', { path: check.path('path', path), json: toJson('value', value) })
  }

  async delete(path: string): Promise<void> {
    await this.#run('delete', { path: check.path('path', path) })
  }

  /** Forgets every value of this name, whatever its config, in memory and on disk. */
  async clear(): Promise<void> {
    await this.#run('clear', {})
  }

  /** Joins a computation only if it reads the file as it is now. */
  async #joinOrStart(key: string, path: string, compute: () => T | Promise<T>): Promise<string> {
    for (let other = running.get(key); other; other = running.get(key)) {
      const basis = await other.basis
      if (basis && (await this.#run('holds', { path, basis })).flag()) return other.json
      retire(key, other)
    }
    const computation = this.#start(path, compute)
    running.set(key, computation)
    return computation.json.finally(() => retire(key, computation))
  }

  #start(path: string, compute: () => T | Promise<T>): Computation {
    const begun = this.#run('begin', { path }).then((reader) => {
      const known = reader.string()
      return { known, basis: known ? undefined : reader.list(() => reader.number()) }
    })
    const json = begun.then(async ({ known, basis }) => {
      if (known) return known
      const computed = toJson('the computed value', await compute())
      await this.#run('finish', { path, basis, json: computed })
      return computed
    })
    return { json, basis: begun.then(({ basis }) => basis).catch(() => undefined) }
  }

  #run(action: MemoRequest['action'], request: Pick<MemoRequest, 'path' | 'json' | 'basis'>) {
    return new Call().run(addon().memo, { ...this.#memo, action, ...request })
  }
}

function retire(key: string, computation: Computation): void {
  if (running.get(key) === computation) running.delete(key)
}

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
