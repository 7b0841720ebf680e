import { failure } from '../errors.js'
import * as expect from '../expect.js'
import type { EncodingOption, WorkspaceOptions } from '../options.js'
import { mutate } from '../workspace/mutate.js'
import { readBytes } from '../workspace/read.js'
import { LineEnds } from './line-ends.js'
import { decodeFile, encodeFile, expectFaithful, lineNumberAt, withoutBom } from './text-file.js'

export interface ReplaceInFileOptions extends WorkspaceOptions, EncodingOption {
  path: string
  /** Plain text. Its line ends match whichever the file has. */
  oldText: string
  newText: string
  /** Replace every occurrence. Default: false, which demands exactly one. */
  all?: boolean
  /**
   * If `oldText` is not there exactly, accept the one place that differs from it only in trailing spaces, indentation,
   * the kind of quotes, dashes and spaces, or the composition of accents. Default: false.
   */
  tolerant?: boolean
}

export interface ReplaceInFileResult {
  /** The file that changed, relative to `cwd`. */
  path: string
  replacements: number
  encoding: string
  /** Present if `oldText` matched only thanks to `tolerant`. */
  loose?: true
}

const LINES_IN_MESSAGE = 5

/** Replaces text in a file, and leaves every other byte as it was. */
export async function replaceInFile(options: ReplaceInFileOptions): Promise<ReplaceInFileResult> {
  const { encoding } = expect.options(options)
  const path = expect.path('path', options.path)
  const oldText = expect.text('oldText', options.oldText)
  const newText = expect.text('newText', options.newText)
  const all = expect.flag('all', options.all)
  if (withoutBom(oldText) === '') throw new TypeError('oldText must not be empty')

  return mutate(options, async (workspace, transaction) => {
    const place = await workspace.locateExisting(path, { follow: true })
    const file = expectFaithful(await decodeFile(place, await readBytes(place), encoding), place.name)
    const ends = new LineEnds(file.text)
    const text = ends.toLf(file.text)
    // Text that was read with another tool may begin with the file's BOM.
    const wanted = ends.toLf(file.hasBom ? withoutBom(oldText) : oldText)
    // Without `all`, overlapping occurrences count: `aa` does not single out a place in `aaa`.
    const starts = occurrences(text, wanted, all ? wanted.length : 1, all ? Infinity : LINES_IN_MESSAGE + 1)
    if (starts.length === 0) throw noMatch(text, wanted, place.name)
    if (starts.length > 1 && !all) throw severalMatches(text, starts, place.name)

    const edited = splice(file.text, ends, starts, wanted.length, newText)
    await transaction.write(place, encodeFile(edited, file, place.name))
    return { path: place.name, replacements: starts.length, encoding: file.encoding }
  })
}

function occurrences(text: string, wanted: string, step: number, most: number): number[] {
  const starts: number[] = []
  for (let at = text.indexOf(wanted); at >= 0 && starts.length < most; at = text.indexOf(wanted, at + step)) {
    starts.push(at)
  }
  return starts
}

/** `starts` and `length` measure `text` as if its line ends were LF. */
function splice(text: string, ends: LineEnds, starts: number[], length: number, newText: string): string {
  let position = 0
  let lfPosition = 0
  let nextLf = text.indexOf('\n')
  const takeUpTo = (lfOffset: number) => {
    const from = position
    for (; lfPosition < lfOffset; lfPosition++) position += text.startsWith('\r\n', position) ? 2 : 1
    return text.slice(from, position)
  }
  const endOfThisLine = () => {
    if (nextLf >= 0 && nextLf < position) nextLf = text.indexOf('\n', position)
    return nextLf < 0 ? undefined : text[nextLf - 1] === '\r' ? '\r\n' : '\n'
  }
  let edited = ''
  for (const start of starts) {
    edited += takeUpTo(start)
    const nearby = endOfThisLine()
    edited += ends.adapt(takeUpTo(start + length), newText, nearby)
  }
  return edited + text.slice(position)
}

function noMatch(text: string, wanted: string, name: string): Error {
  const squeezed = (spaced: string) => spaced.replace(/\s+/g, '')
  let hint = 'Read the file again, and copy the text exactly.'
  if (squeezed(wanted) && squeezed(text).includes(squeezed(wanted))) hint = 'It is there with other whitespace.'
  else if (text.normalize().includes(wanted.normalize())) hint = 'It is there with its accents composed differently.'
  return failure('ERR_NO_MATCH', `oldText was not found in ${name}. ${hint}`, name)
}

function severalMatches(text: string, starts: number[], name: string): Error {
  const lines = starts.map((start, index) => (index < LINES_IN_MESSAGE ? lineNumberAt(text, start) : '...'))
  const message =
    `oldText occurs more than once in ${name} (lines ${lines.join(', ')}). ` +
    'Include more of the text around it, or set `all` to replace every one.'
  return failure('ERR_AMBIGUOUS_MATCH', message, name)
}
