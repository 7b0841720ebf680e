import { onAbort } from './abort.js'
import { addon } from './addon.js'
import type { Failure, Task } from './binding.js'
import * as check from './check.js'
import { now } from './clock.js'
import { abortError, failureError, timeoutError } from './errors.js'
import { Reader } from './reader.js'

/** The longest delay that `setTimeout` takes; it fires at once on a longer one. */
const LONGEST_TIMER_MS = 2 ** 31 - 1
/** How long building rows may hold the event loop before other work gets a turn. */
const SLICE_MS = 4
const ROWS_PER_CLOCK_READ = 512

/** An asynchronous function of the binary. It leaves its result in `task`, and resolves to the heap that this needs. */
type Operation<Request> = (request: Request, task: Task) => Promise<number | Failure>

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

  /** Rejects as soon as the call is stopped. The native work notices that shortly after, and ends by itself. */
  async run<Request>(operation: Operation<Request>, request: Request): Promise<Reader> {
    this.#throwIfStopped()
    const task = new (addon().Task)()
    try {
      const pending = operation(request, task)
      const canStop = this.#signal !== undefined || this.#timeoutMs <= LONGEST_TIMER_MS
      const outcome = await (canStop ? this.#unlessStopped(pending) : pending)
      this.#throwIfStopped()
      if (typeof outcome !== 'number') throw failureError(outcome)
      return new Reader(task, outcome)
    } catch (error) {
      task.close()
      throw error
    }
  }

  /** Builds a list of rows a slice at a time, so that neither its size nor `onMatch` blocks the event loop. */
  async rows<Row>(
    reader: Reader,
    read: (reader: Reader) => Row,
    onMatch?: ((error: null, row: Row) => void) | null,
  ): Promise<Row[]> {
    const rows = new Array<Row>(reader.number())
    const step = onMatch ? 1 : ROWS_PER_CLOCK_READ
    let sliceEnd = now() + SLICE_MS
    const giveTurn = async () => {
      await new Promise((resolve) => setImmediate(resolve))
      sliceEnd = now() + SLICE_MS
      this.#throwIfStopped()
    }
    try {
      for (let done = 0; done < rows.length; ) {
        done = fill(rows, done, Math.min(done + step, rows.length), reader, read)
        for (let steps = reader.unfinished.shift(); steps; steps = reader.unfinished.shift()) {
          for (const _ of steps) if (now() > sliceEnd) await giveTurn()
        }
        onMatch?.(null, rows[done - 1] as Row)
        if (now() > sliceEnd) await giveTurn()
        this.#throwIfStopped()
      }
    } catch (error) {
      reader.close()
      throw error
    }
    return rows
  }

  async #unlessStopped<T>(pending: Promise<T>): Promise<T> {
    let unsubscribe: (() => void) | undefined
    let timer: NodeJS.Timeout | undefined
    try {
      return await new Promise((resolve, reject) => {
        const signal = this.#signal
        if (signal) unsubscribe = onAbort(signal, () => reject(abortError(signal)))
        if (this.#timeoutMs <= LONGEST_TIMER_MS) {
          timer = setTimeout(() => reject(timeoutError(this.#timeoutMs)), this.#timeoutMs)
        }
        pending.then(resolve, reject)
      })
    } finally {
      unsubscribe?.()
      clearTimeout(timer)
    }
  }

  #throwIfStopped(): void {
    if (this.#signal?.aborted) throw abortError(this.#signal)
    if (this.#deadline !== Infinity && now() >= this.#deadline) throw timeoutError(this.#timeoutMs)
  }
}

/**
 * Reads rows up to `end`, or up to one with an unfinished list, and returns the index after the last. This loop is a
 * function of its own because V8 optimises a plain function sooner than an async one.
 */
function fill<Row>(rows: Row[], start: number, end: number, reader: Reader, read: (reader: Reader) => Row): number {
  let index = start
  while (index < end && reader.unfinished.length === 0) rows[index++] = read(reader)
  return index
}
