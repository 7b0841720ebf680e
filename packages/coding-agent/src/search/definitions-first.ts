/** Orders a search for a name: the files that define it, then other source, then tests, docs and generated files. */

import { isAbsolute, posix } from 'node:path'
import type { GrepMatch } from '@pi/natives'
import { hasCode } from '../errors.js'
import { pathWithin } from '../workspace/paths.js'
import type { GrepRequest, GrepRows, SearchScope } from '../workspace/search-scope.js'
import { IMPORT, LANGUAGES, type Language } from './definition-patterns.js'

/** A name with fewer matching lines than this is searched for once, and all of its rows are sorted. */
const MAX_ROWS_SORTED = 2000
/** A name in more files than this is most likely a keyword, and looking through them all would take seconds. */
const MAX_FILES_SORTED = 10_000
/** For a commoner name, this many rows of a file are fetched, to find the line of its definition among them. */
const MAX_ROWS_PER_FILE = 200
/** The addon runs every language's patterns on every file, so a file's first candidate may not be a definition. */
const MAX_CANDIDATES_PER_FILE = 5
/** Naming more files than this in `paths` costs more than letting the search rule out the others. */
const MAX_FILES_NAMED = 300
/** A longer line is minified or data, and could make the patterns backtrack for long. */
const MAX_LINE_LENGTH = 300

/** The kinds of file that come after source, in their order. Where several fit a path, the last one counts. */
const SECONDARY_FILES = [
  /(?:^|\/)(?:tests?|__tests?__|__mocks__|specs?|testdata|fixtures|e2e|selftests|benches)\/|(?:^|[/._-])(?:tests?|spec)\.\w+$|(?:^|\/)(?:test_[^/]*|conftest\.py)$|[a-z]Tests?\.\w+$/,
  /(?:^|\/)(?:docs?|documentation|examples?|samples?)\/|(?<!CMakeLists)\.(?:mdx?|rst|txt|adoc)$|(?:^|\/)(?:readme|changelog|changes|news)$/i,
  /(?:^|\/)(?:dist|generated|vendor|third_party|node_modules)\/|[._-](?:min|gen|generated|pb|pb2|lock)\.\w+$|\.(?:d\.[cm]?ts|map|lock|snap|pot?|svg)$/,
]

/** What a line shows about a name, the strongest first. */
enum Evidence {
  Definition,
  Declaration,
  None,
}

export interface RankedRows extends GrepRows {
  /** Whether a row is the line of a definition, which a limit on a file's rows should not cut. */
  isDefinition?(match: GrepMatch): boolean
}

/** The names that a pattern consists of, as in `name`, `\bname\b` or `(one|other)`, or `undefined` if it is more. */
export function namesIn({ pattern, literal }: GrepRequest): string[] | undefined {
  const branches = [pattern].flat().flatMap((text) => {
    if (literal || typeof text !== 'string') return [text]
    const bare = text.replace(/\\[b<>]/g, '')
    return bare.replace(/^\((?:\?:)?(.*)\)$/, '$1').split('|')
  })
  return branches.length > 0 && branches.every((name) => /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name)) ? branches : undefined
}

/**
 * Gives the rows of at least the first `filesWanted` files. The order depends neither on that number nor on the mode.
 * Gives `undefined` if the names are in too many files.
 */
export async function grepDefinitionsFirst(
  scope: SearchScope,
  request: GrepRequest,
  names: string[],
  filesWanted: number,
): Promise<RankedRows | undefined> {
  const ignoreCase = Boolean(request.ignoreCase || (request.smartCase && !/\p{Lu}/u.test(names.join(''))))
  const judge = judgeFor(names, ignoreCase)
  const isDefinition = (match: GrepMatch) => judge(match) === Evidence.Definition
  const showsLines = (request.mode ?? 'content') === 'content'
  const lines = await scope.grep({ ...request, mode: 'content', maxCount: MAX_ROWS_SORTED })
  if (lines.matches.length < MAX_ROWS_SORTED) {
    const result = showsLines ? lines : await scope.grep(request)
    return { ...result, matches: ranker(scope, lines.matches, judge)(result.matches), isDefinition }
  }

  const mode = showsLines ? 'filesWithMatches' : request.mode
  const files = await scope.grep({ ...request, mode, maxCount: MAX_FILES_SORTED + 1 })
  if (files.matches.length > MAX_FILES_SORTED) return undefined
  const paths = files.matches.map(({ path }) => path)
  const languages = [...new Set(paths.flatMap((path) => languageOf(path) ?? []))]
  const grepFor = async (kind: 'definitions' | 'declarations') => {
    const pattern = [...new Set(languages.flatMap((language) => language[kind]))].map((each) => forAddon(each, names))
    const limits = { maxColumns: MAX_LINE_LENGTH, maxCountPerFile: MAX_CANDIDATES_PER_FILE }
    const search = { globs: request.globs, type: request.type, pattern, ignoreCase, ...limits }
    if (pattern.length === 0) return []
    return paths.length <= MAX_FILES_NAMED ? grepFiles(scope, search, paths) : (await scope.grep(search)).matches
  }
  const definitions = await grepFor('definitions')
  const rank = ranker(scope, definitions.some(isDefinition) ? definitions : await grepFor('declarations'), judge)
  const ranked = rank(files.matches)
  if (!showsLines) return { ...files, matches: ranked }

  const first = ranked.slice(0, filesWanted).map(({ path }) => path)
  const rows = await grepFiles(scope, { ...request, maxCountPerFile: MAX_ROWS_PER_FILE }, first)
  return { ...files, matches: rank(rows), isDefinition }
}

/** The rows from some files of an earlier result. */
async function grepFiles(scope: SearchScope, request: GrepRequest, paths: string[]): Promise<GrepMatch[]> {
  try {
    return (await scope.grep(request, paths)).matches
  } catch (error) {
    // A file has just been deleted, or its name is not UTF-8 and so cannot be passed back.
    if (!hasCode(error, 'ENOENT')) throw error
    const wanted = new Set(paths)
    return (await scope.grep(request)).matches.filter(({ path }) => wanted.has(path))
  }
}

/** Gives a function that sorts rows by their files, judged by `lines`. Files of one rank stay in path order. */
function ranker(scope: SearchScope, lines: GrepMatch[], judge: (match: GrepMatch) => Evidence) {
  const evidence = new Map<string, Evidence>()
  for (const match of lines) {
    const best = evidence.get(match.path) ?? Evidence.None
    if (best !== Evidence.Definition) evidence.set(match.path, Math.min(best, judge(match)))
  }
  const rankOf = (path: string) => {
    // The folders above another root say nothing about its files.
    const root = isAbsolute(path) && scope.workspace.rootOf(path)
    const inRoot = (root && pathWithin(root, path)) || path
    const kind = SECONDARY_FILES.findLastIndex((regex) => regex.test(inRoot)) + 1
    const found = evidence.get(path) ?? Evidence.None
    const kinds = SECONDARY_FILES.length + 1
    return found === Evidence.Definition ? kind : kinds + 2 * kind + (found === Evidence.Declaration ? 0 : 1)
  }
  return (rows: GrepMatch[]) => {
    const ranks = new Map([...new Set(rows.map(({ path }) => path))].map((path) => [path, rankOf(path)]))
    return rows.toSorted((left, right) => (ranks.get(left.path) as number) - (ranks.get(right.path) as number))
  }
}

const BY_EXTENSION = new Map(LANGUAGES.flatMap((language) => language.extensions.map((name) => [`.${name}`, language])))

function languageOf(path: string): Language | undefined {
  return BY_EXTENSION.get(posix.extname(path))
}

/** Gives a function that says what a matching line shows. It compiles a language's patterns when it first meets it. */
function judgeFor(names: string[], ignoreCase: boolean): (match: GrepMatch) => Evidence {
  const compile = (patterns: string[]) => new RegExp(withNames(patterns.join('|'), names), ignoreCase ? 'i' : '')
  const compiled = new Map<Language, [definition: RegExp, declaration: RegExp]>()
  return ({ path, line }) => {
    const language = languageOf(path)
    if (!language) return Evidence.None
    const regexes = compiled.get(language) ?? [compile(language.definitions), compile(language.declarations)]
    compiled.set(language, regexes)
    const start = line.slice(0, MAX_LINE_LENGTH)
    const found = regexes.findIndex((regex) => regex.test(start))
    return found < 0 || IMPORT.test(start) ? Evidence.None : found
  }
}

function withNames(pattern: string, names: string[]): string {
  // `\b` knows only ASCII in JavaScript, and a name may end in any letter.
  return pattern.replaceAll('NAME\\b', 'NAME(?:[^\\w$]|$)').replaceAll('NAME', `(?:${names.join('|')})`)
}

/** The addon's `\w` and `\s` cover Unicode, which makes them slow to compile. Its classes may nest. */
function forAddon(pattern: string, names: string[]): string {
  return withNames(pattern, names).replaceAll('\\w', '[0-9A-Za-z_]').replaceAll('\\s', '[ \\t]')
}
