const LINE_FEED = 0x0a
/** How much of each end of an oversized line is kept. That is enough to find a request's id. */
const EXCERPT_BYTES = 256

export type Line = { text: string } | { oversized: { head: string; tail: string } }

/** Splits a stream of bytes into lines, in bounded memory: of a line over `maxBytes`, only the two ends are kept. */
export class LineSplitter {
  readonly #maxBytes: number
  #pieces: Buffer[] = []
  #length = 0
  /** The start of the current line, once it is known to be oversized. */
  #head: string | undefined

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes
  }

  /** Gives the lines that `chunk` completes. */
  *push(chunk: Buffer): Iterable<Line> {
    let start = 0
    for (let end = chunk.indexOf(LINE_FEED); end !== -1; end = chunk.indexOf(LINE_FEED, start)) {
      this.#append(chunk.subarray(start, end))
      start = end + 1
      yield this.takeLine()
    }
    this.#append(chunk.subarray(start))
  }

  /** Ends the current line. At the end of the stream, this gives a last line that has no line feed. */
  takeLine(): Line {
    const text = Buffer.concat(this.#pieces).toString()
    const head = this.#head
    this.#pieces = []
    this.#length = 0
    this.#head = undefined
    return head === undefined ? { text } : { oversized: { head, tail: text } }
  }

  #append(piece: Buffer): void {
    this.#pieces.push(piece)
    this.#length += piece.length
    if (this.#length <= this.#maxBytes) return
    const bytes = Buffer.concat(this.#pieces)
    this.#head ??= bytes.toString('utf8', 0, EXCERPT_BYTES)
    this.#pieces = [bytes.subarray(-EXCERPT_BYTES)]
  }
}
