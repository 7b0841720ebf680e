import { type ContextLine, configureFsScanCache, type GrepMatch, type GrepOptions, grep } from '@pi/natives'
import * as expect from '../expect.js'
import { shownName } from '../utils/text.js'
import { fitPage, type Page, type PageOptions, pageOptions, some } from './page.js'
import { ToolScope, type ToolScopeOptions } from './scope.js'

const PASSED_ON = [
  'glob',
  'type',
  'literal',
  'word',
  'ignoreCase',
  'smartCase',
  'multiline',
  'mode',
  'context',
  'contextBefore',
  'contextAfter',
  'encoding',
] as const

export interface SearchFilesOptions
  extends ToolScopeOptions,
    PageOptions,
    Pick<GrepOptions, 'pattern' | (typeof PASSED_ON)[number]> {
  /** Matches shown from one file. Default: 10, or all when `path` names a file. */
  maxCountPerFile?: number
  /** Characters shown from one line. Default: 300. */
  maxColumns?: number
  /** Default: false, unless the policy's `freshness` is `'live'`. */
  cache?: boolean
}

export interface SearchFilesResult extends Page {
  /** The rows on this page, with paths relative to `cwd`. */
  matches: GrepMatch[]
}

const MATCHES_PER_FILE = 10
/** The part of a page that one file may fill, unless the caller asks for a number of matches from each. */
const FILE_SHARE = 1 / 3

/** Searches the contents of files, and gives the matches as text for a model. */
export async function searchFiles(options: SearchFilesOptions): Promise<SearchFilesResult> {
  const { pattern, glob, mode } = expect.options(options)
  const paging = pageOptions(options)
  const scope = await ToolScope.open(options, glob)
  const showsLines = (mode ?? 'content') === 'content'
  const isRationed = showsLines && scope.place.stats?.isDirectory()
  const asked = options.maxCountPerFile ?? undefined
  const perFile = expect.count('maxCountPerFile', asked ?? (isRationed ? MATCHES_PER_FILE : Infinity), 1)
  const bytesPerFile = isRationed && asked === undefined ? paging.maxBytes * FILE_SHARE : Infinity
  const maxColumns = options.maxColumns ?? 300

  // Offsets count the rows that are shown, which grep cannot know, so it starts from the top. It gives one row more
  // than a file may show, to prove that there are more; at worst, a file shows only one of them.
  const rowsPerShown = showsLines && perFile !== Infinity ? perFile + 1 : 1
  const result = await grep({
    ...Object.fromEntries(PASSED_ON.map((name) => [name, options[name]])),
    ...scope.options,
    pattern,
    maxColumns,
    maxCountPerFile: showsLines ? perFile + 1 : undefined,
    maxCount: (paging.offset + paging.limit + 1) * rowsPerShown,
    cache: options.cache ?? configureFsScanCache().freshness === 'live',
  })

  for (const match of result.matches) match.path = scope.nameOf(match.path)
  const rows = ration(result.matches, perFile, bytesPerFile).slice(paging.offset, paging.offset + paging.limit + 1)
  const busyFiles = (shown: number) => rows.slice(0, shown).flatMap((row) => (row.hasMore ? row.match.path : []))
  const hasCutLines = (shown: number) => rows.slice(0, shown).some(({ match }) => match.truncated)
  const notes = (shown: number, brief: boolean) => {
    const busy = busyFiles(shown)
    const files = `${busy.length} ${busy.length === 1 ? 'file' : 'files'}${some(busy, brief)}`
    return [
      busy.length > 0 && `More matches in ${files}; set path to one file to see them all.`,
      hasCutLines(shown) && `Lines were cut to ${maxColumns} characters.`,
      result.patternUsed && `Brackets that are not regex syntax were taken as text.`,
    ].filter((note) => typeof note === 'string')
  }

  const texts = rows.map((row, index) => (showsLines ? linesText(row, rows[index - 1]) : fileText(row.match)))
  const { shown, ...page } = fitPage(
    { rows: texts, ifEmpty: `No matches.${scope.blindSpots}`, skipped: scope.named(result.skipped), notes },
    paging,
  )
  return {
    ...page,
    truncated: page.truncated || busyFiles(shown).length > 0 || hasCutLines(shown),
    matches: rows.slice(0, shown).map(({ match }) => match),
  }
}

interface Row {
  match: GrepMatch
  /** Set on the last row shown from a file that has more. */
  hasMore?: boolean
}

/** Keeps each file's first rows, within both limits, and at least one. */
function ration(matches: GrepMatch[], perFile: number, bytesPerFile: number): Row[] {
  const rows: Row[] = []
  let count = 0
  let bytes = 0
  for (const match of matches) {
    const last = rows.at(-1)
    if (last?.match.path !== match.path) count = bytes = 0
    count++
    bytes += Buffer.byteLength(numberedLines(match))
    if (last && count > 1 && (count > perFile || bytes > bytesPerFile)) last.hasMore = true
    else rows.push({ match })
  }
  return rows
}

function fileText({ path, matchCount }: GrepMatch): string {
  return matchCount === undefined ? shownName(path) : `${shownName(path)}: ${matchCount}`
}

function linesText({ match, hasMore }: Row, previous: Row | undefined): string {
  const heading = previous?.match.path === match.path ? '' : `${previous ? '\n' : ''}${shownName(match.path)}\n`
  return `${heading}${numberedLines(match)}${hasMore ? '\n(more in this file)' : ''}`
}

function numberedLines({ line, lineNumber, contextBefore = [], contextAfter = [] }: GrepMatch): string {
  const asContext = (context: ContextLine) => `${context.lineNumber}-${context.line}`
  const matching = line.split(/\r?\n/).map((text, index) => `${lineNumber + index}:${text}`)
  return [...contextBefore.map(asContext), ...matching, ...contextAfter.map(asContext)].join('\n')
}
