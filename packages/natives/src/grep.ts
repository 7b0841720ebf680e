import { addon } from './addon.js'
import { GrepOutputMode, type GrepRequest, RowPart } from './binding.js'
import { Call } from './call.js'
import * as check from './check.js'
import { traced } from './diagnostics.js'
import type { Reader } from './reader.js'
import { type OnMatch, readScopeResult, type ScopeOptions, type ScopeResult, scopeRequest } from './scope.js'

export interface GrepOptions extends ScopeOptions {
  /** A regular expression. With several, a line matches if any does. */
  pattern: string | string[]
  /** Search only the files that match. A leading `!` excludes. */
  glob?: string | string[]
  /** Search only one kind of file: ripgrep's names (`js`, `rust`), or a usual extension (`rs`, `tsx`). */
  type?: string
  /** The pattern is plain text. Default: false. */
  literal?: boolean
  /** Match whole words only. Default: false. */
  word?: boolean
  /** Default: false. */
  ignoreCase?: boolean
  /** Ignore case unless the pattern has a capital letter. Default: false. */
  smartCase?: boolean
  /** Let a match span lines. Default: false. */
  multiline?: boolean
  /** Default: `'content'`. */
  mode?: GrepOutputMode | `${GrepOutputMode}`
  /** Rows to pass over. Default: 0. */
  offset?: number
  /** Rows to return. Default: no limit. */
  maxCount?: number
  /** Rows from one file. Default: no limit. */
  maxCountPerFile?: number
  /** Lines to give on both sides of a match. Default: 0. */
  context?: number
  /** Default: `context`. */
  contextBefore?: number
  /** Default: `context`. */
  contextAfter?: number
  /** Cut lines to this many characters, `...` included, keeping the first match in view. Default: no limit. */
  maxColumns?: number
  /** Report where in the line each match is. Default: false. */
  ranges?: boolean
  /** Search binary files too. Default: false. */
  binary?: boolean
  /** The encoding of files that are not UTF-8 and have no BOM. Default: a guess for each file. */
  encoding?: string
}

export interface ContextLine {
  lineNumber: number
  line: string
}

export interface GrepMatch {
  /** Relative to the root; absolute when `path` named a file. */
  path: string
  /** From 1; 0 outside content mode. */
  lineNumber: number
  /** Without its line end; `''` outside content mode. */
  line: string
  /** Absent when empty. No line is given twice. */
  contextBefore?: ContextLine[]
  contextAfter?: ContextLine[]
  /** Set when `maxColumns` cut `line`. */
  truncated?: boolean
  /** Matching lines in the file, in count mode. */
  matchCount?: number
  /** UTF-16 offsets into `line`. */
  ranges?: [start: number, end: number][]
  /** Set when the file is not UTF-8. */
  encoding?: string
}

export interface GrepResult extends ScopeResult {
  matches: GrepMatch[]
  /** Matching lines; files, in `filesWithMatches` mode. */
  totalMatches: number
  filesWithMatches: number
  /** Files in scope, whether read or ruled out. */
  filesSearched: number
  /** The pattern as searched, when braces or parentheses in it had to be taken as text. */
  patternUsed?: string
}

const MODES = Object.values(GrepOutputMode)

/** Searches the contents of files. */
export async function grep(options: GrepOptions, onMatch?: OnMatch<GrepMatch> | null): Promise<GrepResult> {
  const request = grepRequest(options)
  check.optional(check.callback, 'onMatch', onMatch)
  const call = new Call(options)
  return traced('grep', request.scope.path, async () => {
    const reader = await call.run(addon().grep, request)
    const result: GrepResult = {
      matches: await call.rows(reader, matchReader(), onMatch),
      totalMatches: reader.number(),
      filesWithMatches: reader.number(),
      filesSearched: reader.number(),
      ...readScopeResult(reader),
    }
    if (reader.flag()) result.patternUsed = reader.string()
    return result
  })
}

function grepRequest(options: GrepOptions): GrepRequest {
  const scope = scopeRequest(options)
  const context = check.amount('context', options.context) ?? 0
  return {
    scope,
    patterns: check.strings('pattern', options.pattern),
    globs: check.strings('glob', options.glob ?? []),
    fileType: check.optional(check.string, 'type', options.type) || undefined,
    literal: check.flag('literal', options.literal) ?? false,
    word: check.flag('word', options.word) ?? false,
    ignoreCase: check.flag('ignoreCase', options.ignoreCase) ?? false,
    smartCase: check.flag('smartCase', options.smartCase) ?? false,
    multiline: check.flag('multiline', options.multiline) ?? false,
    mode: check.oneOf('mode', options.mode, MODES) ?? GrepOutputMode.Content,
    offset: check.amount('offset', options.offset) ?? 0,
    maxCount: check.amount('maxCount', options.maxCount),
    maxCountPerFile: check.amount('maxCountPerFile', options.maxCountPerFile),
    contextBefore: check.amount('contextBefore', options.contextBefore) ?? context,
    contextAfter: check.amount('contextAfter', options.contextAfter) ?? context,
    maxColumns: check.amount('maxColumns', options.maxColumns),
    ranges: check.flag('ranges', options.ranges) ?? false,
    binary: check.flag('binary', options.binary) ?? false,
    encoding: check.optional(check.string, 'encoding', options.encoding),
  }
}

/** A file's path and encoding come once, with its first row. */
function matchReader(): (reader: Reader) => GrepMatch {
  let path = ''
  let encoding = ''
  return (reader) => {
    const parts = reader.number()
    if (parts & RowPart.NewFile) {
      path = reader.string()
      encoding = reader.string()
    }
    const match: GrepMatch = { path, lineNumber: reader.number(), line: reader.string() }
    if (parts & RowPart.Before) match.contextBefore = reader.listInSteps(readContextLine)
    if (parts & RowPart.After) match.contextAfter = reader.listInSteps(readContextLine)
    if (parts & RowPart.Truncated) match.truncated = true
    if (parts & RowPart.Count) match.matchCount = reader.number()
    if (parts & RowPart.Ranges) match.ranges = reader.listInSteps(() => [reader.number(), reader.number()])
    if (encoding) match.encoding = encoding
    return match
  }
}

function readContextLine(reader: Reader): ContextLine {
  return { lineNumber: reader.number(), line: reader.string() }
}
