/** The binary's own interface. `crates/binding` is the other side of every type here. */

import { loadBinary } from './load.js'

export interface Failure {
  code: string
  message: string
  path?: string
}

/** A whole result as one string and one array, which `Reader` takes apart. */
export interface Packed {
  text: string
  numbers: Float64Array
  failure?: Failure
}

export interface CancelHandle {
  cancel(): void
}

/** Requests are checked by their callers, and typed by the binding. */
export type Operation = (request: object, handle: CancelHandle) => Promise<Packed>

interface Addon {
  CancelHandle: new () => CancelHandle
  glob: Operation
  fuzzyFind: Operation
  grep: Operation
  readText: Operation
  snapshot: Operation
  memo: Operation
  flush: Operation
  clearDisk: Operation
  escapeGlob(text: string): string
  detectEncoding(bytes: Uint8Array, fallback?: string): string | null
  decodeText(bytes: Uint8Array, encoding: string): string
  encodeText(text: string, encoding: string): Buffer
  invalidate(path?: string): void
  /** Starts the process's cache with the policy in `variables`, unless it runs already. Returns warnings. */
  start(variables: Record<string, string>): string[]
  configure(change: object): object
  stats(): object
  hasUnsavedChanges(): boolean
}

const binary = loadBinary() as Addon
let started = false

/** The binary, with its cache started. The environment is read on first use, so a program may set it after importing. */
export function addon(): Addon {
  if (!started) {
    started = true
    const variables: Record<string, string> = {}
    for (const name of Object.keys(process.env)) {
      if (name.startsWith('FS_SCAN_')) variables[name] = process.env[name] ?? ''
    }
    for (const warning of binary.start(variables)) process.emitWarning(warning, { code: 'PI_NATIVES_BAD_ENV' })
    if (variables.FS_SCAN_CACHE_DIR) saveBeforeExit()
  }
  return binary
}

/** The disk tier's thread keeps no process alive, so a short program would end before anything is written. */
export function saveBeforeExit(): void {
  if (!process.listeners('beforeExit').includes(save)) process.on('beforeExit', save)
}

function save(): void {
  if (!binary.hasUnsavedChanges()) return
  // Once: another thread that keeps the tier busy must not keep this one alive.
  process.off('beforeExit', save)
  void binary.flush({}, new binary.CancelHandle())
}
