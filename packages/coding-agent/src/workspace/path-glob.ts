/**
 * Matches the globs of docs/glob.md against a path given as text. The addon matches only what a walk finds, while the
 * deny list must also judge a file that is about to be created.
 */

import { escapeGlob } from '@pi/natives'
import { failure } from '../errors.js'

const GLOBSTAR = '**'
const FLAGS = 'isu'
/** The same limit as the addon's. */
const MAX_EXPANSIONS = 10_000

/** The part of a glob between two slashes. */
interface Segment {
  source: string
  /** The source of a regex for one name, without anchors. */
  regex: string
}

/** One glob without braces. It ignores case, and is anchored: one that matches at any depth starts with `**`. */
export class PathGlob {
  #covers: RegExp | undefined

  private constructor(
    private readonly segments: Segment[],
    private readonly foldersOnly: boolean,
  ) {}

  /** Gives one glob for each alternative of the braces in `pattern`. */
  static parse(pattern: string): PathGlob[] {
    return expandBraces(pattern.normalize().replace(/\\(?![[\]{}()!])/g, '/')).map((alternative) => {
      const names = alternative.split('/').filter((name) => name !== '' && name !== '.')
      if (!isAnchored(alternative)) names.unshift(GLOBSTAR)
      const segments = names.map((source) => ({ source, regex: segmentRegex(source, pattern) }))
      return new PathGlob(segments, alternative.endsWith('/'))
    })
  }

  /** Whether the glob matches `path`, in NFC, or a folder above it. The empty path is the folder that it starts in. */
  covers(path: string, isFolder: boolean): boolean {
    this.#covers ??= this.#compile()
    return this.#covers.test(`${path && `/${path}`}${isFolder ? '/' : ''}`)
  }

  /** The patterns that match, from inside `folder`, what this glob matches there. */
  relativeTo(folder: string): string[] {
    const start = this.#skipGlobstars([0])
    const positions = splitPath(folder).reduce((current, name) => this.#advance(current, name), start)
    const isImplied = (at: number) => this.segments[at - 1]?.source === GLOBSTAR && positions.includes(at - 1)
    return positions.filter((at) => at < this.segments.length && !isImplied(at)).map((at) => this.#patternFrom(at))
  }

  /** The pattern that matches the same paths from a folder higher up, whose way down to here is `folder`. */
  prefixedWith(folder: string): string {
    const sources = this.segments.map(({ source }) => source)
    return `./${[escapeGlob(folder), ...sources].join('/')}${this.foldersOnly ? '/' : ''}`
  }

  /** Splits off the leading names that have no wildcard. A single name that matches at any depth counts as one. */
  splitLiteralPrefix(): { prefix: string; rest: PathGlob } {
    const segments = this.#isOneName(0) ? this.segments.slice(1) : this.segments
    const wildcard = segments.findIndex(({ source }) => /[*?[\\]/.test(source))
    const length = wildcard < 0 ? segments.length : wildcard
    const prefix = segments.slice(0, length).map(({ source }) => source)
    return { prefix: prefix.join('/'), rest: new PathGlob(segments.slice(length), this.foldersOnly) }
  }

  /** A regex for a path that has a `/` before each name, and one at its end if it is a folder. */
  #compile(): RegExp {
    const parts = this.segments.map(({ source, regex }, at) => {
      if (source !== GLOBSTAR) return `/(?=[^/])${regex}`
      return at + 1 < this.segments.length ? '(?:/[^/]+)*' : '/[^/]+'
    })
    return new RegExp(`^${parts.join('')}${this.foldersOnly ? '/' : '(?:/|$)'}`, FLAGS)
  }

  /** The positions in `segments` that can be reached from `positions` by matching one more name of a path. */
  #advance(positions: number[], name: string): number[] {
    const next = positions.flatMap((at) => {
      const segment = this.segments[at]
      if (segment?.source === GLOBSTAR) return [at, at + 1]
      return segment && new RegExp(`^${segment.regex}$`, FLAGS).test(name) ? [at + 1] : []
    })
    return this.#skipGlobstars(next)
  }

  /** `**` may match no folder at all, unless it is last: `src/**` does not match `src`. */
  #skipGlobstars(positions: number[]): number[] {
    const all = new Set(positions)
    for (const at of all) if (this.segments[at]?.source === GLOBSTAR && at + 1 < this.segments.length) all.add(at + 1)
    return [...all]
  }

  #isOneName(at: number): boolean {
    return this.segments.length === at + 2 && this.segments[at]?.source === GLOBSTAR
  }

  #patternFrom(at: number): string {
    const sources = this.segments.slice(at).map(({ source }) => source)
    return `${sources[0] === GLOBSTAR ? '' : './'}${sources.join('/')}${this.foldersOnly ? '/' : ''}`
  }
}

/** A `/` anywhere but at the end ties a pattern to the folder that the search starts in. */
export function isAnchored(pattern: string): boolean {
  return /\/[^/]/.test(pattern)
}

function splitPath(path: string): string[] {
  return path
    .normalize()
    .split('/')
    .filter((name) => name !== '' && name !== '.')
}

function segmentRegex(source: string, pattern: string): string {
  if (source === '..') throw invalid(pattern, 'it must not hold ".."')
  if (/(?<!\\)\([^)]*\||[@+?*!]\(.*\)/.test(source)) throw invalid(pattern, 'write {a,b} for a choice')
  const body = source.replace(/\*+|\\.|\[[!^]?.[^\]]*\]|./gsu, (token) => {
    if (token.startsWith('*')) return '[^/]*'
    if (token === '?') return '[^/]'
    if (token === '[') throw invalid(pattern, 'a "[" is not closed')
    if (!token.startsWith('[')) return escapeRegex(token.replace(/^\\/, ''))
    const members = token.slice(1, -1).replace(/^!/, '^')
    // A class also matches its own text, as in `app/[locale]`.
    return `(?:(?!/)[${members.replace(/[[\]\\]/g, '\\$&')}]|${escapeRegex(token)})`
  })
  try {
    return new RegExp(body, FLAGS).source
  } catch {
    throw invalid(pattern, 'a range in [] is reversed')
  }
}

function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
}

/** Expands the innermost braces first, so that no parser is needed for nesting. An unclosed `{` ends with the text. */
function expandBraces(pattern: string): string[] {
  const expanded = new Set<string>()
  const pending = [pattern]
  for (const [index, text] of pending.entries()) {
    if (index > MAX_EXPANSIONS) throw invalid(pattern, 'its braces give too many patterns')
    const group = /(?<!\\)\{((?:\\.|[^{}\\])*)(?:\}|$)/.exec(text)
    if (group) {
      const [before, after] = [text.slice(0, group.index), text.slice(group.index + group[0].length)]
      pending.push(...choicesOf(group[1] as string).map((choice) => before + choice + after))
    } else expanded.add(text)
  }
  return [...expanded]
}

function choicesOf(group: string): string[] {
  const [, first, last] = /^(\d{1,4})\.\.(\d{1,4})$/.exec(group) ?? /^([a-z])\.\.([a-z])$/i.exec(group) ?? []
  if (first === undefined || last === undefined) return group.split(/, ?/)
  const isNumeric = /\d/.test(first)
  const ends = [first, last].map((end) => (isNumeric ? Number(end) : end.charCodeAt(0)))
  const [low, high] = [Math.min(...ends), Math.max(...ends)]
  const width = /^0\d/.test(first) ? first.length : 0
  return Array.from({ length: high - low + 1 }, (_, step) =>
    isNumeric ? String(low + step).padStart(width, '0') : String.fromCharCode(low + step),
  )
}

function invalid(pattern: string, reason: string): Error {
  return failure('ERR_INVALID_PATTERN', `The glob ${JSON.stringify(pattern)} cannot be used: ${reason}`)
}
