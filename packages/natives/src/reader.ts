import type { Packed } from './addon.js'

/** Reads the values of a packed result in the order that the binding's `Packer` wrote them. */
export class Reader {
  readonly #text: string
  readonly #numbers: Float64Array
  #textAt = 0
  #numberAt = 0

  constructor({ text, numbers }: Packed) {
    this.#text = text
    this.#numbers = numbers
  }

  number(): number {
    return this.#numbers[this.#numberAt++] as number
  }

  /** A whole number. Small ones are made integers, which V8 stores in the object instead of beside it. */
  count(): number {
    const value = this.number()
    return value <= 0x3fffffff ? value | 0 : value
  }

  flag(): boolean {
    return this.number() !== 0
  }

  string(): string {
    const start = this.#textAt
    this.#textAt += this.number() | 0
    return this.#text.slice(start, this.#textAt)
  }

  list<T>(item: (reader: Reader) => T): T[] {
    const items: T[] = []
    for (let left = this.count(); left > 0; left--) items.push(item(this))
    return items
  }
}
