import { addon } from './addon.js'
import { FileType, type GlobRequest } from './binding.js'
import { Call } from './call.js'
import * as check from './check.js'
import { traced } from './diagnostics.js'
import type { Reader } from './reader.js'
import { type OnMatch, readScopeResult, type ScopeOptions, type ScopeResult, scopeRequest } from './scope.js'

export interface GlobOptions extends ScopeOptions {
  /** Several give their union. `''` matches everything, and a leading `!` excludes. */
  pattern: string | string[]
  /** A pattern without `/` matches at any depth. Default: true. */
  recursive?: boolean
  /** Keep one type. With `File` or `Dir`, a link counts, and is reported, as its target. */
  fileType?: FileType
  /** Default: false. */
  ignoreCase?: boolean
  /** Applied after sorting. Default: no limit. */
  maxResults?: number
  /** Newest first, ties by path; fills `mtime` and `size`. Default: false, which sorts by path. */
  sortByMtime?: boolean
}

export interface GlobMatch {
  /** Relative to the root, with `/`. */
  path: string
  fileType: FileType
  /** Milliseconds since 1970, with `sortByMtime`. */
  mtime?: number
  /** Bytes, for files, with `sortByMtime`. */
  size?: number
}

export interface GlobResult extends ScopeResult {
  matches: GlobMatch[]
  /** The length of `matches`. */
  totalMatches: number
}

/** Lists the paths that match a glob. */
export async function glob(options: GlobOptions, onMatch?: OnMatch<GlobMatch> | null): Promise<GlobResult> {
  const request: GlobRequest = {
    scope: scopeRequest(options),
    patterns: check.strings('pattern', options.pattern),
    recursive: check.flag('recursive', options.recursive) ?? true,
    fileType: check.oneOf('fileType', options.fileType, [FileType.File, FileType.Dir, FileType.Symlink]),
    ignoreCase: check.flag('ignoreCase', options.ignoreCase) ?? false,
    maxResults: check.amount('maxResults', options.maxResults),
    sortByMtime: check.flag('sortByMtime', options.sortByMtime) ?? false,
  }
  check.optional(check.callback, 'onMatch', onMatch)
  const call = new Call(options)
  return traced('glob', request.scope.path, async () => {
    const reader = await call.run(addon().glob, request)
    const matches = await call.rows(reader, matchReader(reader.string(), request.sortByMtime), onMatch)
    return { matches, totalMatches: matches.length, ...readScopeResult(reader) }
  })
}

/** Returns a glob that matches `text` to the letter. */
export function escapeGlob(text: string): string {
  return addon().escapeGlob(check.string('text', text))
}

/** `fileTypes` has a character for each row, whose code is the row's type. */
function matchReader(fileTypes: string, isDated: boolean): (reader: Reader) => GlobMatch {
  let index = 0
  return (reader) => {
    const match: GlobMatch = { path: reader.string(), fileType: fileTypes.charCodeAt(index++) }
    if (isDated && reader.flag()) {
      match.mtime = reader.number()
      if (match.fileType === FileType.File) match.size = reader.number()
    }
    return match
  }
}
