import { onAbort } from './abort.js'
import { addon, type Operation } from './addon.js'
import * as check from './check.js'
import { abortError, failureError, timeoutError } from './errors.js'
import { Reader } from './reader.js'

/** The longest delay that `setTimeout` takes; it fires at once on a longer one. */
const LONGEST_TIMER_MS = 2 ** 31 - 1
/** How long building rows may hold the event loop before other work gets a turn. */
const SLICE_MS = 4
const ROWS_PER_CLOCK_READ = 512

/** One call into the binary, with the signal and the deadline that can end it early. */
export class Call {
  readonly #signal: AbortSignal | undefined
  readonly #timeoutMs: number
  readonly #deadline: number

  constructor(options: { signal?: AbortSignal; timeoutMs?: number } = {}) {
    this.#signal = check.optional(check.signal, 'signal', options.signal)
    this.#timeoutMs = check.amount('timeoutMs', options.timeoutMs) ?? Infinity
    this.#deadline = now() + this.#timeoutMs
  }

  /** Settles as soon as the call is stopped; the native work notices within moments and ends by itself. */
  async run(operation: Operation, request: object): Promise<Reader> {
    this.#throwIfStopped()
    const handle = new (addon().CancelHandle)()
    let unsubscribe: (() => void) | undefined
    let timer: NodeJS.Timeout | undefined
    const stopped = new Promise<never>((_, reject) => {
      const signal = this.#signal
      if (signal) unsubscribe = onAbort(signal, () => reject(abortError(signal)))
      if (this.#timeoutMs <= LONGEST_TIMER_MS) {
        timer = setTimeout(() => reject(timeoutError(this.#timeoutMs)), this.#timeoutMs)
      }
    })
    try {
      const packed = await Promise.race([operation(request, handle), stopped])
      this.#throwIfStopped()
      if (packed.failure) throw failureError(packed.failure)
      return new Reader(packed)
    } finally {
      handle.cancel()
      unsubscribe?.()
      clearTimeout(timer)
    }
  }

  /** Builds a list of rows a slice at a time, so that neither its size nor `onMatch` blocks the event loop. */
  async rows<Row>(
    reader: Reader,
    read: (reader: Reader) => Row,
    onMatch?: ((error: null, row: Row) => void) | null,
  ): Promise<Row[]> {
    const rows = new Array<Row>(reader.count())
    const step = onMatch ? 1 : ROWS_PER_CLOCK_READ
    let sliceEnd = now() + SLICE_MS
    for (let start = 0; start < rows.length; start += step) {
      fill(rows, start, Math.min(start + step, rows.length), reader, read)
      onMatch?.(null, rows[start] as Row)
      if (now() > sliceEnd) {
        await new Promise((resolve) => setImmediate(resolve))
        sliceEnd = now() + SLICE_MS
      }
      this.#throwIfStopped()
    }
    return rows
  }

  #throwIfStopped(): void {
    if (this.#signal?.aborted) throw abortError(this.#signal)
    if (this.#deadline !== Infinity && now() >= this.#deadline) throw timeoutError(this.#timeoutMs)
  }
}

/** Apart from its async caller, because V8 optimises a plain loop sooner. */
function fill<Row>(rows: Row[], start: number, end: number, reader: Reader, read: (reader: Reader) => Row): void {
  for (let index = start; index < end; index++) rows[index] = read(reader)
}

/** Monotonic milliseconds. The `performance` global would load a module on first use. */
export function now(): number {
  return process.uptime() * 1000
}
