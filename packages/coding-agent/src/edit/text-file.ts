import { isUtf8 } from 'node:buffer'
import { readText } from '@pi/natives'
import { failure } from '../errors.js'
import type { Place } from '../workspace/workspace.js'
import { codecFor } from './codec.js'

export const BOM = '\ufeff'

export interface TextFile {
  /** Without the BOM. */
  text: string
  encoding: string
  hasBom: boolean
  /** Whether encoding `text` gives back every byte. */
  isFaithful: boolean
}

/** Decodes the bytes of the file at `place` as `grep` and `readText` do, so that what a model saw there matches. */
export async function decodeFile(place: Place, bytes: Buffer, given?: string): Promise<TextFile> {
  const isPlain = isUtf8(bytes) && !bytes.includes(0)
  const { encoding } = isPlain
    ? { encoding: 'utf-8' }
    : await readText(place.real, { head: 0, cache: false, encoding: given })
  const codec = codecFor(encoding)
  const whole = codec.decode(bytes)
  const isFaithful = isPlain || codec.encode(whole).equals(bytes)
  return { text: withoutBom(whole), encoding, hasBom: whole.startsWith(BOM), isFaithful }
}

/** Refuses a file in which an edit would also change bytes that it does not touch. */
export function expectFaithful(file: TextFile, name: string): TextFile {
  if (file.isFaithful) return file
  const damage = file.text.indexOf('\ufffd')
  const where = damage < 0 ? '' : ` (first on line ${lineNumberAt(file.text, damage)})`
  const message =
    `${name} holds bytes that would not survive being written back as ${file.encoding}${where}, ` +
    'so it was left alone. If it is in another encoding, name that in `encoding`.'
  throw failure('ERR_ENCODING', message, name)
}

/** Encodes `text` in the way of `file`, or refuses if a character would be lost. */
export function encodeFile(text: string, file: Pick<TextFile, 'encoding' | 'hasBom'>, name: string): Buffer {
  const { decode, encode } = codecFor(file.encoding)
  const whole = file.hasBom && !text.startsWith(BOM) ? BOM + text : text
  const bytes = encode(whole)
  if (decode(bytes) === whole) return bytes
  let lost = ''
  for (lost of new Set(whole)) if (decode(encode(lost)) !== lost) break
  const codePoint = (lost.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')
  const message = `${name} is in ${file.encoding}, which cannot hold ${JSON.stringify(lost)} (U+${codePoint})`
  throw failure('ERR_ENCODING', `${message}, so it was left alone`, name)
}

export function withoutBom(text: string): string {
  return text.startsWith(BOM) ? text.slice(1) : text
}

export function lineNumberAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length
}
