/** What the three searches share: the scope's flags, the loop over paths, the messages and the exit status. */

import { isAbsolute, sep } from 'node:path'
import { flushFsScanCache, fsScanCacheStats, type ScopeOptions, type ScopeResult, type SkipReason } from '@pi/natives'
import { Exit, type Flags, UsageError } from './command.js'
import { useDiskCache } from './disk-cache.js'
import { type Found, searchNamedFiles } from './named-files.js'
import { COLOR_CHOICES, escapeControls, Output, warn } from './output.js'

export const SEARCH_FLAGS = {
  hidden: { short: 'H', help: 'Include names that start with a dot' },
  'no-hidden': { help: 'Leave out names that start with a dot' },
  'no-ignore': { short: 'I', help: 'Disregard .gitignore and .ignore files' },
  'ignore-file': { value: 'NAME', help: 'Also honour ignore files of this name (repeatable)' },
  tracked: { help: "Keep the files in git's index that an ignore rule matches" },
  'node-modules': { help: 'Enter node_modules' },
  unrestricted: { short: 'u', help: 'The same as --hidden --no-ignore --node-modules' },
  follow: { short: 'L', help: 'Follow symbolic links' },
  'no-follow': { help: 'Do not follow symbolic links' },
  exclude: { short: 'E', value: 'GLOB', help: 'Leave out what matches (repeatable)' },
  'max-depth': { short: 'd', value: 'N', help: 'Go at most N levels down; 1 is the top level' },
  'max-results': { value: 'N', help: 'Stop after N results' },
  timeout: { value: 'MS', help: 'Give up on a path after this long' },
  cache: { help: 'Keep what was read on disk, for the next run' },
  json: { help: 'Print one JSON object for each PATH' },
  null: { short: '0', help: 'End each path with a NUL' },
  color: { value: 'WHEN', help: 'auto, always or never' },
  quiet: { short: 'q', help: 'Print nothing; only set the exit status' },
  'no-messages': { help: 'Do not report what was skipped or cut' },
}
export type SearchFlags = Flags<keyof typeof SEARCH_FLAGS>

export interface Search<Match> {
  paths: string[]
  /** Whether a named file has the same rows in a call with `paths` as in a call of its own. */
  canGroupFiles?: boolean
  /** The most results without --max-results. */
  defaultLimit?: number
  run(scope: ScopeOptions, maxResults: number | undefined, output: Output): Promise<Found<Match>>
  format(matches: Match[], output: Output): Iterable<string>
}

const SKIP_WORDS: Record<SkipReason, string> = {
  unreadable: 'unreadable',
  binary: 'binary (--text searches them)',
  tooLarge: 'too large',
  tooComplex: 'too complex for this pattern',
  linkLoop: 'in a loop of links',
}
const NAMES_IN_MESSAGE = 3
/** A path of 4,096 bytes has no more levels, so a greater depth is no limit. */
const DEEPEST = 2048

export async function runSearch<Match extends { path: string }>(
  flags: SearchFlags,
  search: Search<Match>,
): Promise<Exit> {
  if (search.paths.includes('-')) throw new UsageError('standard input cannot be searched; name a file or a folder')
  const output = new Output(flags.choice('color', COLOR_CHOICES))
  const scope = scopeOf(flags)
  const quiet = flags.has('quiet')
  const limit = quiet ? 1 : (flags.count('max-results') ?? search.defaultLimit)
  const cacheDir = scope.cache ? useDiskCache().cacheDir : undefined
  // These flags apply to each PATH separately, or end the command before it has searched them all.
  const needsOwnCalls = flags.has('json') || flags.has('timeout') || scope.exclude?.length || limit !== undefined
  const grouped = search.canGroupFiles && !needsOwnCalls ? search.paths : []
  const fileResults = await searchNamedFiles(grouped, (paths) => search.run({ ...scope, paths }, undefined, output))
  let found = 0
  let failed = false

  async function searchAlone(path: string): Promise<Found<Match>> {
    const result = await search.run({ ...scope, path }, limit === undefined ? undefined : limit - found, output)
    if (path) prefixPaths(result, path)
    return result
  }

  for (const path of search.paths.length > 0 ? search.paths : ['']) {
    let result: Found<Match>
    try {
      result = fileResults.get(path) ?? (await searchAlone(path))
    } catch (error) {
      // One bad path does not stop the others; any other error would come again with each of them.
      if ((error as NodeJS.ErrnoException).path === undefined) throw error
      warn((error as Error).message)
      failed = true
      continue
    }
    found += result.matches.length
    if (quiet && found > 0) break
    failed ||= result.skipped.some(({ reason }) => reason !== 'binary')
    if (!quiet) await output.write(flags.has('json') ? asJson(result, output) : search.format(result.matches, output))
    if (output.isClosed) break
    if (!flags.has('no-messages')) reportSkipped(result, output)
    // grep also sets `limitReached` when --max-count cuts one file, and that must not stop the other paths.
    if (result.limitReached && limit !== undefined && found >= limit) {
      if (output.isTerminal && !flags.has('no-messages')) warn(`stopped at ${found}; --max-results shows more`)
      break
    }
  }

  if (cacheDir) await saveCache(cacheDir, flags)
  if (failed && !(quiet && found > 0)) return Exit.Error
  return found > 0 ? Exit.Success : Exit.NoMatch
}

/** A flag that is not given is left undefined, so that the library's default for that search holds. */
function scopeOf(flags: SearchFlags): ScopeOptions {
  const hidden = flags.lastOf('hidden', 'unrestricted', 'no-hidden')
  const follow = flags.lastOf('follow', 'no-follow')
  const unrestricted = flags.has('unrestricted')
  const depth = flags.count('max-depth')
  const tooDeep = depth === undefined || depth > DEEPEST ? [] : [`${'*/'.repeat(depth)}*`]
  return {
    hidden: hidden && hidden !== 'no-hidden',
    followLinks: follow && follow === 'follow',
    gitignore: !unrestricted && !flags.has('no-ignore'),
    ignoreFiles: flags.all('ignore-file'),
    tracked: flags.has('tracked'),
    includeNodeModules: unrestricted || flags.has('node-modules') || undefined,
    exclude: [...flags.all('exclude'), ...tooDeep],
    timeoutMs: flags.count('timeout'),
    cache: flags.has('cache'),
  }
}

/** Makes the paths usable from where the command was run. A row is absolute only when `root` itself is a file. */
function prefixPaths(result: Found<{ path: string }>, root: string): void {
  const folder = root.endsWith('/') || root.endsWith(sep) ? root : `${root}/`
  const prefixed = (path: string) => (isAbsolute(path) ? root : folder + path)
  for (const match of result.matches as { path: string; positions?: number[] }[]) {
    match.path = prefixed(match.path)
    match.positions &&= match.positions.map((position) => position + folder.length)
  }
  for (const skipped of result.skipped) skipped.paths = skipped.paths.map(prefixed)
}

/** Serialises one row at a time, since a whole result may exceed the maximum length of a string. */
function* asJson({ matches, ...rest }: Found<unknown>, output: Output): Iterable<string> {
  yield '{"matches":['
  for (const [index, match] of matches.entries()) yield (index > 0 ? ',' : '') + output.json(match)
  yield `],${output.json(rest).slice(1)}\n`
}

function reportSkipped({ skipped }: ScopeResult, output: Output): void {
  for (const { reason, count, paths } of skipped) {
    // Most projects hold an image or two, and a script expects grep to pass over them without a word.
    if (reason === 'binary' && !output.isTerminal) continue
    const names = paths.slice(0, NAMES_IN_MESSAGE).map(escapeControls)
    warn(`skipped ${count} ${SKIP_WORDS[reason]}: ${names.join(', ')}${count > names.length ? ', ...' : ''}`)
  }
}

async function saveCache(cacheDir: string, flags: SearchFlags): Promise<void> {
  const { failures } = fsScanCacheStats().disk
  await flushFsScanCache()
  if (fsScanCacheStats().disk.failures > failures && !flags.has('no-messages')) {
    warn(`could not save the cache in ${cacheDir}; FS_SCAN_CACHE_DIR names another folder`)
  }
}

/** What ends a path that stands alone on its line. */
export function pathEnd(flags: SearchFlags): string {
  return flags.has('null') ? '\0' : '\n'
}
