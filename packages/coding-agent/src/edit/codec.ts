/** Text to bytes and back. Neither direction reports a loss: callers check by going there and back. */
export interface Codec {
  /** A BOM stays in the text. */
  decode(bytes: Buffer): string
  encode(text: string): Buffer
}

const swapped = (bytes: Buffer) => Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16()

const codecs = new Map<string, Codec>([
  ['utf-8', { decode: (bytes) => bytes.toString(), encode: (text) => Buffer.from(text) }],
  ['utf-16le', { decode: (bytes) => bytes.toString('utf16le'), encode: (text) => Buffer.from(text, 'utf16le') }],
  [
    'utf-16be',
    { decode: (bytes) => swapped(bytes).toString('utf16le'), encode: (text) => Buffer.from(text, 'utf16le').swap16() },
  ],
])

export function codecFor(encoding: string): Codec {
  const codec = codecs.get(encoding) ?? codePage(encoding)
  codecs.set(encoding, codec)
  return codec
}

/** Node decodes code pages but cannot encode them, so the encoder is the decoder's table, turned around. */
function codePage(encoding: string): Codec {
  const decoder = new TextDecoder(encoding)
  // Unless it is streaming, the decoder of some Node versions reads windows-1252 as ISO 8859-1.
  const decode = (bytes: Uint8Array) => decoder.decode(bytes, { stream: true }) + decoder.decode()
  const table = new Map<string, number[]>()
  const learn = (...bytes: number[]) => {
    const character = decode(Uint8Array.from(bytes))
    const isWhole = character !== '' && !character.includes('\ufffd')
    if (isWhole && !table.has(character)) table.set(character, bytes)
    return isWhole
  }
  const leadBytes = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !learn(byte))
  for (const lead of leadBytes) for (let trail = 0x40; trail < 0xff; trail++) learn(lead, trail)

  function encode(text: string): Buffer {
    const bytes = Buffer.alloc(text.length * 2)
    let length = 0
    for (const character of text) for (const byte of table.get(character) ?? []) bytes[length++] = byte
    return bytes.subarray(0, length)
  }
  return { decode, encode }
}
