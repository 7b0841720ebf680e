import { fstatSync, writeSync } from 'node:fs'

const STDOUT = 1
const CHUNK_LENGTH = 64 * 1024

/** The characters that can control a terminal or reorder its text: controls except the tab, and bidi overrides. */
const UNSAFE = /(?!\t)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu

const STYLES = { path: '35', lineNumber: '32', match: '1;31', folder: '1;34', link: '36' }
export type Style = keyof typeof STYLES

export const COLOR_CHOICES = ['auto', 'always', 'never'] as const

/** Standard output. It escapes and colours text for a terminal, and stops writing quietly once the reader has gone. */
export class Output {
  // Asking `process.stdout` about a pipe would load the stream and socket modules.
  readonly isTerminal = (process.platform === 'win32' || fstatSync(STDOUT).isCharacterDevice()) && process.stdout.isTTY
  readonly hasColor: boolean
  #isClosed = false

  constructor(color: (typeof COLOR_CHOICES)[number] = 'auto') {
    const suitsColor = this.isTerminal && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
    this.hasColor = color === 'auto' ? Boolean(suitsColor) : color === 'always'
  }

  get isClosed(): boolean {
    return this.#isClosed
  }

  /** Text from the disk, made safe for a terminal. */
  show(text: string, style?: Style): string {
    const safe = this.isTerminal ? escapeControls(text) : text
    return style && this.hasColor && safe ? `\x1b[${STYLES[style]}m${safe}\x1b[0m` : safe
  }

  /** As `show`, with these ascending ranges marked as matches. */
  highlight(text: string, ranges: [start: number, end: number][], style?: Style): string {
    let shown = ''
    let done = 0
    for (const [start, end] of ranges) {
      shown += this.show(text.slice(done, start), style) + this.show(text.slice(start, end), 'match')
      done = end
    }
    return shown + this.show(text.slice(done), style)
  }

  json(value: unknown): string {
    const json = JSON.stringify(value)
    return this.isTerminal ? json.replace(UNSAFE, (character) => `\\u${hex(character, 4)}`) : json
  }

  async write(pieces: Iterable<string>): Promise<void> {
    let chunk = ''
    for (const piece of pieces) {
      chunk += piece
      if (chunk.length < CHUNK_LENGTH) continue
      await this.#send(chunk)
      if (this.#isClosed) return
      chunk = ''
    }
    if (chunk) await this.#send(chunk)
  }

  async #send(chunk: string): Promise<void> {
    try {
      const bytes = Buffer.from(chunk)
      const rest = this.isTerminal ? bytes : writeWhileReady(bytes)
      if (rest.length > 0) await writeToStream(rest)
    } catch (error) {
      // A closed reader is EPIPE on a pipe, ECONNRESET on a socket, and EOF on Windows.
      if (!['EPIPE', 'ECONNRESET', 'EOF'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error
      this.#isClosed = true
    }
  }
}

/** Returns what a full, non-blocking pipe did not take. */
function writeWhileReady(bytes: Buffer): Buffer {
  let written = 0
  try {
    while (written < bytes.length) written += writeSync(STDOUT, bytes, written)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error
  }
  return bytes.subarray(written)
}

function writeToStream(bytes: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.once('error', reject).write(bytes, (error) => {
      if (error) return
      process.stdout.off('error', reject)
      resolve()
    })
  })
}

export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (character) =>
    character > '\xff' ? `\\u${hex(character, 4)}` : `\\x${hex(character, 2)}`,
  )
}

function hex(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, '0')
}

export function warn(message: string): void {
  // Unlike a bare write, `console` survives a closed standard error.
  console.error('pi-natives: %s', message.split('\n').map(escapeControls).join('\n'))
}
