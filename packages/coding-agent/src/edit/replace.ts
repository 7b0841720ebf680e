import { failure } from '../errors.js'
import * as expect from '../expect.js'
import type { EncodingOption, WorkspaceOptions } from '../options.js'
import { mutate } from '../workspace/mutate.js'
import { readBytes } from '../workspace/read.js'
import { closestLines, listLines, MOST_LISTED_LINES } from './closest-lines.js'
import { expectRoomForLines } from './heap.js'
import { LineEnds } from './line-ends.js'
import { findLoosely, replaceLoosely } from './loose/replace.js'
import { forEachPaced } from './pace.js'
import { decodeFile, encodeEdit, expectRoundTrip, expectWellFormed, lineIndexAt, withoutBom } from './text-file.js'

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

type Matching = Record<'all' | 'tolerant', boolean>

/** What to put where. The offsets and the length measure the file's text as if its line ends were LF. */
interface Replacement {
  starts: number[]
  length: number
  newText: string
}

/** Replaces text in a file, and leaves every other byte as it was. */
export async function replaceInFile(options: ReplaceInFileOptions): Promise<ReplaceInFileResult> {
  const { encoding } = expect.options(options)
  const path = expect.path('path', options.path)
  const oldText = expectWellFormed('oldText', expect.text('oldText', options.oldText))
  const newText = expectWellFormed('newText', expect.text('newText', options.newText))
  const all = expect.flag('all', options.all)
  const tolerant = expect.flag('tolerant', options.tolerant)
  if (withoutBom(oldText) === '') throw new TypeError('oldText must not be empty')

  return mutate(options, async (workspace, transaction) => {
    const place = await workspace.locateExisting(path, { follow: true })
    const { name } = place
    const bytes = await readBytes(place)
    const file = await decodeFile(place, bytes, encoding)
    if (oldText.includes('\ufffd') || newText.includes('\ufffd')) expectRoundTrip(file, name)
    const ends = new LineEnds(file.text)
    const text = ends.toLf(file.text)
    // Text that was read with another tool may begin with the file's BOM.
    const wanted = ends.toLf(file.hasBom ? withoutBom(oldText) : oldText)

    const exact = exactReplacement(text, wanted, newText, { all, tolerant }, name)
    if (!exact) expectRoomForLines(text, name)
    const replacement = exact ?? (tolerant ? await looseReplacement(text, wanted, ends.toLf(newText), name) : undefined)
    if (!replacement) throw await noMatch(text, wanted, name)

    const edited = encodeEdit(await splice(file.text, ends, replacement), file, bytes, name)
    if (!edited.equals(bytes)) await transaction.write(place, edited)
    else if (oldText !== newText) workspace.corrections?.add('Nothing changed: the file had this text already.')
    const result = { path: name, replacements: replacement.starts.length, encoding: file.encoding }
    return exact ? result : { ...result, loose: true }
  })
}

function exactReplacement(text: string, wanted: string, newText: string, how: Matching, name: string) {
  const { all, tolerant } = how
  // Without `all`, overlapping occurrences count: `aa` does not single out a place in `aaa`.
  const [step, most] = all ? [wanted.length, Infinity] : [1, MOST_LISTED_LINES + 1]
  const starts: number[] = []
  for (let at = text.indexOf(wanted); at >= 0 && starts.length < most; at = text.indexOf(wanted, at + step)) {
    // To a model, `cafe` is no part of `café`, however the file spells the accent.
    if (!tolerant || !/[\u0300-\u036f]/.test(text.charAt(at + wanted.length))) starts.push(at)
  }
  if (starts.length > 1 && !all) {
    const message =
      `oldText occurs more than once in ${name} (lines ${listLines(starts.map((at) => lineIndexAt(text, at)))}). ` +
      'Include more of the text around it, or set `all` to replace every one.'
    throw failure('ERR_AMBIGUOUS_MATCH', message, name)
  }
  return starts.length > 0 ? { starts, length: wanted.length, newText } : undefined
}

async function looseReplacement(text: string, wanted: string, newText: string, name: string) {
  // A model cannot see that a file lacks its last line end, so it may copy the last line with one.
  const lines = (text.endsWith('\n') ? text : `${text}\n`).split('\n')
  const matches = await findLoosely(lines, wanted.split('\n'), MOST_LISTED_LINES + 1)
  if (matches.length > 1) {
    const message =
      `oldText is not in ${name} exactly, and fits loosely more than once ` +
      `(lines ${listLines(matches.map(({ line }) => line))}). Copy the text exactly, or include more around it.`
    throw failure('ERR_AMBIGUOUS_MATCH', message, name)
  }
  if (!matches[0]) return undefined
  const { match, replacement } = replaceLoosely(lines, matches[0], newText.split('\n'))
  const start = lines.slice(0, match.line).reduce((sum, line) => sum + line.length + 1, match.column)
  const { length } = match.pairs.map(({ actual }) => actual).join('\n')
  const fresh = replacement.join('\n')
  if (start + length <= text.length) return { starts: [start], length, newText: fresh }
  return { starts: [start], length: length - 1, newText: fresh.replace(/\n$/, '') }
}

/** Makes the replacement in the text that has the file's own line ends, and gives the new text those ends. */
async function splice(text: string, ends: LineEnds, { starts, length, newText }: Replacement): Promise<string> {
  let position = 0
  let lfPosition = 0
  let nextLf = text.indexOf('\n')
  let nextCrlf = text.indexOf('\r\n')
  const takeUpTo = (lfOffset: number) => {
    const from = position
    position += lfOffset - lfPosition
    lfPosition = lfOffset
    for (; nextCrlf >= 0 && nextCrlf < position; nextCrlf = text.indexOf('\r\n', nextCrlf + 2)) position++
    return text.slice(from, position)
  }
  const endOfThisLine = () => {
    if (nextLf >= 0 && nextLf < position) nextLf = text.indexOf('\n', position)
    return nextLf < 0 ? undefined : text[nextLf - 1] === '\r' ? '\r\n' : '\n'
  }
  let edited = ''
  await forEachPaced(starts, (start) => {
    edited += takeUpTo(start)
    const nearby = endOfThisLine()
    edited += ends.adapt(takeUpTo(start + length), newText, nearby)
  })
  return edited + text.slice(position)
}

async function noMatch(text: string, wanted: string, name: string): Promise<Error> {
  const squeezed = (spaced: string) => spaced.replace(/\s+/g, '')
  let hint = 'Read the file again, and copy the text exactly.'
  if (/\.ipynb$/i.test(name)) hint = "Edits apply to the notebook's JSON, which search_files shows."
  else if (squeezed(wanted) && squeezed(text).includes(squeezed(wanted))) hint = 'It is there with other whitespace.'
  else if (text.normalize().includes(wanted.normalize())) hint = 'It is there with its accents composed differently.'
  else if (hasLineNumbers(wanted)) hint = 'Leave out the line numbers.'
  const { difference, excerpt } = await closestLines(text.split('\n'), wanted.split('\n'), 0, true)
  const detail = difference && excerpt ? `: ${difference}` : ''
  return failure('ERR_NO_MATCH', `oldText was not found in ${name}${detail}. ${hint}${excerpt}`, name)
}

/** Whether each line starts as those of `read_file`, `grep -n` or `cat -n` do. */
function hasLineNumbers(text: string): boolean {
  return text
    .trimEnd()
    .split('\n')
    .every((line) => /^ *\d+[:\t|→]/.test(line))
}
