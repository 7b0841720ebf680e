/**
 * Applies hunks to a text. `diff` can too, but it neither keeps mixed line ends nor says which hunk failed.
 *
 * A hunk fits where the text has all of its old lines, whatever their line ends. If those agree as well, the patch
 * was made from this very file, and its new lines are taken to the byte. If not, they get the file's line ends.
 */

import type { StructuredPatchHunk } from 'diff'
import { failure } from '../errors.js'
import { type Line, LineEnds, splitLines } from './line-ends.js'
import { UNNUMBERED } from './recount.js'

interface HunkLine extends Line {
  sign: string
}

/** `isOriginal` says that the hunks are known to be made from `text`. */
export function applyHunks(text: string, hunks: StructuredPatchHunk[], name: string, isOriginal: boolean): string {
  const ends = new LineEnds(text)
  // To git, a file with CR line ends is one long line.
  const hasCr = hunks.some((hunk) => hunk.lines.some((line) => line.includes('\r')))
  const lines = hasCr || isOriginal ? splitLines(text) : ends.split(text)
  const pieces: Line[][] = []
  let done = 0
  let drift = 0
  let keepsOpenEnd = lines.at(-1)?.end === ''

  for (const { index, hunk, oldStart } of inOrder(hunks, lines, name)) {
    const hunkLines = readLines(hunk)
    const old = hunkLines.filter(({ sign }) => sign !== '+')
    const endsFile = hunkLines.some(({ end }) => end === '')
    const expected = oldStart - 1 + drift
    const start = findPlace(lines, old, endsFile ? Math.max(done, lines.length - old.length) : done, expected)
    if (start === undefined) throw misfit(name, index, lines, old, expected)

    const found = lines.slice(start, start + old.length)
    const isExact = old.every(({ end }, offset) => end === found[offset]?.end)
    // A hunk without old lines shows nothing about line ends, unless it brings its own.
    const isLiteral = isExact && (old.length > 0 || hasCr || isOriginal)
    const nearby = lines[start]?.end || lines[start - 1]?.end || ends.usual
    const added = isLiteral ? hunkLines.filter(({ sign }) => sign !== '-') : adapted(hunkLines, found, nearby)
    pieces.push(lines.slice(done, start), added)
    if (endsFile) keepsOpenEnd = added.at(-1)?.end === ''
    done = start + old.length
    drift = start - (oldStart - 1)
  }

  // A patch that is silent about a missing final line end leaves it missing, whichever line is last now.
  const result = [...pieces, lines.slice(done)].flat()
  const endOf = ({ end }: Line, index: number) =>
    keepsOpenEnd && index === result.length - 1 ? '' : end || (ends.usual ?? '\n')
  return result.map((line, index) => line.body + endOf(line, index)).join('')
}

/** The hunks by the line that they start at. One without line numbers must fit in exactly one place. */
function inOrder(hunks: StructuredPatchHunk[], lines: Line[], name: string) {
  const placed = hunks.map((hunk, index) => {
    if (hunk.oldStart !== UNNUMBERED + Number(hunk.oldLines === 0)) return { index, hunk, oldStart: hunk.oldStart }
    const old = readLines(hunk).filter(({ sign }) => sign !== '+')
    const first = findPlace(lines, old, 0, 0)
    if (first !== undefined && first === findPlace(lines, old, 0, lines.length)) {
      return { index, hunk, oldStart: first + 1 }
    }
    const places = first === undefined ? 'nowhere' : 'in several places'
    const message = `Hunk ${index + 1} has no line numbers, and fits ${places} in ${name}. No file was changed.`
    throw failure('ERR_PATCH_FAILED', message, name)
  })
  return placed.sort((left, right) => left.oldStart - right.oldStart)
}

function readLines({ lines }: StructuredPatchHunk): HunkLine[] {
  return lines.flatMap((line, index) => {
    if (line.startsWith('\\')) return []
    const end = lines[index + 1]?.startsWith('\\') ? '' : line.endsWith('\r') ? '\r\n' : '\n'
    return { sign: line[0] ?? ' ', body: line.slice(1, end === '\r\n' ? -1 : undefined), end }
  })
}

/** The place from `first` on that fits and is nearest to `expected`, as in git. */
function findPlace(lines: Line[], old: Line[], first: number, expected: number): number | undefined {
  const last = lines.length - old.length
  const fits = (start: number) =>
    start >= first && start <= last && old.every(({ body }, offset) => body === lines[start + offset]?.body)
  if (old.length === 0) return fits(expected) ? expected : undefined
  const middle = Math.min(Math.max(expected, first), last)
  for (let distance = 0; middle + distance <= last || middle - distance >= first; distance++) {
    if (fits(middle + distance)) return middle + distance
    if (fits(middle - distance)) return middle - distance
  }
  return undefined
}

/** The hunk's new side: context as the file has it, and added lines ending as those that they replace or follow. */
function adapted(hunkLines: HunkLine[], found: Line[], nearby: string | undefined): Line[] {
  const result: Line[] = []
  let position = 0
  let replaced = 0
  let end = nearby
  for (const line of hunkLines) {
    if (line.sign === '-') position++
    else if (line.sign === '+') {
      if (replaced < position) end = found[replaced++]?.end || end
      result.push({ body: line.body, end: line.end && (end ?? line.end) })
    } else {
      const kept = found[position++] as Line
      result.push(kept)
      replaced = position
      end = kept.end || end
    }
  }
  return result
}

function misfit(name: string, index: number, lines: Line[], old: Line[], expected: number): Error {
  const quoted = (line: Line | undefined) => (line ? JSON.stringify(line.body.slice(0, 200)) : 'the end of the file')
  const offset = old.findIndex(({ body }, offset) => body !== lines[expected + offset]?.body)
  const reason =
    offset < 0
      ? `it cannot go at line ${expected + 1}, given the hunks before it and where the file ends`
      : `at line ${expected + offset + 1} it expects ${quoted(old[offset])} and finds ${quoted(lines[expected + offset])}`
  const message = `Hunk ${index + 1} fits nowhere in ${name}: ${reason}. No file was changed.`
  return failure('ERR_PATCH_FAILED', message, name)
}
