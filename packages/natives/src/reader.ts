import type { Task } from './binding.js'
import { ensureHeapRoom } from './heap.js'

/** A result this small is no more of a risk to the heap than any other allocation, and is never refused. */
const SMALL_RESULT_BYTES = 16 * 1024

/** A longer list in a row is filled in steps, between which the event loop can get a turn. */
const SHORT_LIST_ITEMS = 64
const ITEMS_PER_STEP = 4096

const collect = (...values: unknown[]) => values

/** Reads the values of a result in the order that the binding's `Packer` wrote them. */
export class Reader {
  readonly #task: Task
  readonly #isSmall: boolean
  #batch: unknown[] = []
  #at = 0
  /** The steps that fill the lists which `listInSteps` has left unfinished. Run them all before reading on. */
  readonly unfinished: Iterable<void>[] = []

  constructor(task: Task, minHeapBytes: number) {
    this.#task = task
    this.#isSmall = minHeapBytes < SMALL_RESULT_BYTES
    if (!this.#isSmall) this.#ensureRoom(minHeapBytes)
  }

  number(): number {
    return this.#next() as number
  }

  flag(): boolean {
    return this.#next() as boolean
  }

  string(): string {
    return this.#next() as string
  }

  list<T>(readItem: (reader: Reader) => T): T[] {
    return this.#items(this.number(), readItem)
  }

  /** As `list`, for one that may be very long. Only more such lists may follow it in its row. */
  listInSteps<T>(readItem: (reader: Reader) => T): T[] {
    const length = this.unfinished.length === 0 ? this.number() : undefined
    if (length !== undefined && length <= SHORT_LIST_ITEMS) return this.#items(length, readItem)
    const items: T[] = []
    this.unfinished.push(this.#steps(items, length, readItem))
    return items
  }

  /** Frees the unread values. A result that is read to its end needs no closing. */
  close(): void {
    this.#task.close()
  }

  #items<T>(length: number, readItem: (reader: Reader) => T): T[] {
    // An array that grows by `push` would keep room for 16 more items.
    const items = new Array<T>(length)
    for (let index = 0; index < length; index++) items[index] = readItem(this)
    return items
  }

  *#steps<T>(items: T[], length: number | undefined, readItem: (reader: Reader) => T): Iterable<void> {
    items.length = length ?? this.number()
    for (let index = 0; index < items.length; index++) {
      if (index % ITEMS_PER_STEP === 0) yield
      items[index] = readItem(this)
    }
  }

  #next(): unknown {
    if (this.#at === this.#batch.length) this.#readBatch()
    return this.#batch[this.#at++]
  }

  #readBatch(): void {
    if (!this.#isSmall) this.#ensureRoom(this.#task.maxBatchBytes())
    this.#batch = this.#task.read(collect)
    this.#at = 0
  }

  #ensureRoom(bytes: number): void {
    try {
      ensureHeapRoom(bytes)
    } catch (error) {
      this.close()
      throw error
    }
  }
}
