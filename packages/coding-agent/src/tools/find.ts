import { FileType, glob } from '@pi/natives'
import * as expect from '../expect.js'
import { shownName } from '../utils/text.js'
import { fitPage, type Page, type PageOptions, pageOptions } from './page.js'
import { ToolScope, type ToolScopeOptions } from './scope.js'

export interface FindFilesOptions extends ToolScopeOptions, PageOptions {
  /** A glob, or several, relative to `path`. */
  pattern: string | string[]
  /** Only files, folders or links. */
  fileType?: FileType
  /** Default: false. */
  ignoreCase?: boolean
  /** Newest first. Default: false, which sorts by path. */
  sortByMtime?: boolean
  /** Default: true. */
  cache?: boolean
}

export interface FindFilesResult extends Page {
  /** The paths on this page, relative to `cwd`. A folder's ends in `/`. */
  paths: string[]
}

/** Lists the paths that match a glob, as text for a model. */
export async function findFiles(options: FindFilesOptions): Promise<FindFilesResult> {
  const { pattern, fileType, ignoreCase, sortByMtime, cache } = expect.options(options)
  const paging = pageOptions(options)
  const scope = await ToolScope.open(options, pattern)
  const maxResults = paging.offset + paging.limit + 1
  const result = await glob({
    ...scope.options,
    pattern,
    fileType,
    ignoreCase,
    sortByMtime,
    maxResults,
    cache: cache ?? true,
  })

  const paths = result.matches
    .slice(paging.offset)
    .map((match) => scope.nameOf(match.path) + (match.fileType === FileType.Dir ? '/' : ''))
  const { shown, ...page } = fitPage(
    { rows: paths.map(shownName), ifEmpty: `No files found.${scope.blindSpots}`, skipped: scope.named(result.skipped) },
    paging,
  )
  return { ...page, paths: paths.slice(0, shown) }
}
