import type { Readable, Writable } from 'node:stream'
import {
  type JSONRPCMessage,
  ProtocolErrorCode,
  parseJSONRPCMessage,
  type RequestId,
  serializeMessage,
  type Transport,
} from '@modelcontextprotocol/server'
import { type Line, LineSplitter } from './line-splitter.js'

/** The limit of the SDK's own transport. No model writes a message of this size. */
const MAX_MESSAGE_MIB = 10
/** How long calls may go on after the input has ended. The official clients kill a server after two seconds. */
const GRACE_MS = 1000

// Clients put a request's id before or after its `params`, with only `jsonrpc` and `method` beyond it.
const ID = String.raw`"id"\s*:\s*(?:(-?\d+)|"([^"\\]*)")`
const OTHER_MEMBER = String.raw`"(?:jsonrpc|method)"\s*:\s*"[^"]*"`
const ID_AT_START = new RegExp(String.raw`^\s*\{\s*(?:${OTHER_MEMBER}\s*,\s*)*${ID}`)
const ID_AT_END = new RegExp(String.raw`,\s*${ID}(?:\s*,\s*${OTHER_MEMBER})*\s*\}\s*$`)

/**
 * MCP's stdio transport: one JSON-RPC message on each line. The SDK's own closes the connection at an oversized message,
 * leaves a malformed one unanswered, and drops the calls in flight when the input ends. This one answers all three.
 */
export class LineTransport implements Transport {
  onmessage?: Transport['onmessage']
  onerror?: Transport['onerror']
  onclose?: Transport['onclose']
  /** Resolves when the connection has closed, for whatever reason. */
  readonly closed: Promise<void>

  readonly #input: Readable
  readonly #output: Writable
  readonly #unanswered = new Set<unknown>()
  #state: 'open' | 'draining' | 'closed' = 'open'
  #graceTimer: NodeJS.Timeout | undefined
  #resolveClosed = () => {}

  constructor(input: Readable, output: Writable) {
    this.#input = input
    this.#output = output
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve
    })
  }

  async start(): Promise<void> {
    const lines = new LineSplitter(MAX_MESSAGE_MIB * 2 ** 20)
    this.#input.on('data', (chunk: Buffer) => {
      for (const line of lines.push(chunk)) this.#receive(line)
    })
    this.#input.on('end', () => {
      this.#receive(lines.takeLine())
      this.#state = 'draining'
      this.#graceTimer = setTimeout(() => this.close(), GRACE_MS)
      this.#closeIfDrained()
    })
    // An error on either stream means that the client has gone.
    this.#input.on('error', () => this.close())
    this.#output.on('error', () => this.close())
  }

  async send(message: JSONRPCMessage): Promise<void> {
    if (this.#state === 'closed') return
    await new Promise((resolve) => this.#output.write(serializeMessage(message), resolve))
    if (!('method' in message)) this.#unanswered.delete(message.id)
    this.#closeIfDrained()
  }

  async close(): Promise<void> {
    if (this.#state === 'closed') return
    this.#state = 'closed'
    clearTimeout(this.#graceTimer)
    this.#input.destroy()
    this.onclose?.()
    this.#resolveClosed()
  }

  #closeIfDrained(): void {
    if (this.#state === 'draining' && this.#unanswered.size === 0) this.close()
  }

  #receive(line: Line): void {
    if ('oversized' in line) {
      const { head, tail } = line.oversized
      const id = idIn(head, ID_AT_START) ?? idIn(tail, ID_AT_END)
      this.#refuse(id, ProtocolErrorCode.InvalidRequest, `The message is larger than ${MAX_MESSAGE_MIB} MiB`)
      return
    }
    const message = line.text.trim() === '' ? undefined : this.#parse(line.text)
    if (!message) return
    if ('method' in message) {
      if ('id' in message) this.#unanswered.add(message.id)
      // A cancelled request is never answered.
      else if (message.method === 'notifications/cancelled') this.#unanswered.delete(message.params?.requestId)
    }
    this.onmessage?.(message)
  }

  /** Returns the message in `text`, or answers with an error if there is none. */
  #parse(text: string): JSONRPCMessage | undefined {
    let value: { id?: unknown } | null
    try {
      value = JSON.parse(text)
    } catch (error) {
      return this.#refuse(
        undefined,
        ProtocolErrorCode.ParseError,
        `The message is not JSON: ${(error as Error).message}`,
      )
    }
    try {
      return parseJSONRPCMessage(value)
    } catch {
      const id = typeof value?.id === 'string' || typeof value?.id === 'number' ? value.id : undefined
      return this.#refuse(id, ProtocolErrorCode.InvalidRequest, 'The message is not a valid JSON-RPC 2.0 message')
    }
  }

  #refuse(id: RequestId | undefined, code: number, message: string): undefined {
    this.onerror?.(new Error(message))
    this.send({ jsonrpc: '2.0', id, error: { code, message } })
  }
}

function idIn(text: string, pattern: RegExp): RequestId | undefined {
  const [, digits, name] = pattern.exec(text) ?? []
  return digits === undefined ? name : Number(digits)
}
