import { isAbsolute } from 'node:path'
import { escapeGlob, FileType, type FuzzyFindMatch, fuzzyFind, glob, invalidateFsScanCache } from '@pi/natives'
import { hasCode } from '../errors.js'
import * as expect from '../expect.js'
import type { WorkspaceOptions } from '../options.js'
import { isOutside, type Place, Workspace } from '../workspace/workspace.js'
import { contentOf, type Reading } from './mention-content.js'
import { extractFileMentions, splitRange } from './mention-syntax.js'

export interface CompleteFileMentionOptions extends WorkspaceOptions {
  /** Default: 20. */
  limit?: number
  /** Abort it on the next keystroke. */
  signal?: AbortSignal
}

export interface ResolveFileMentionsOptions extends WorkspaceOptions {
  /** The most bytes of `content` for each mention, in UTF-8. Default: 65,536. */
  maxBytes?: number
  signal?: AbortSignal
}

export interface FileMention {
  /** As `extractFileMentions` gives it. */
  mention: string
  kind: 'file' | 'directory' | 'binary' | 'ambiguous' | 'missing' | 'outside'
  /** Relative to `cwd`, with links resolved. */
  path?: string
  /** A file's text, or a folder's entries, one on each line. */
  content?: string
  /** Set when `content` or `candidates` was cut. */
  truncated?: boolean
  /** The first 20 paths that an ambiguous mention could mean. */
  candidates?: string[]
  /** The lines of the file that `content` holds, from 1 and inclusive. */
  startLine?: number
  endLine?: number
  totalLines?: number
  /** Why a file or a folder that exists has no `content`. */
  error?: string
}

const CANDIDATES_SHOWN = 20

/** The same listing as the tools use, so that one scan serves them all. Links could lead out of the workspace. */
const SCOPE = { cache: true, hidden: true, followLinks: false, includeNodeModules: false }

/** Ranks the workspace's paths for what has been typed after an `@`. Cheap enough for every keystroke. */
export async function completeFileMention(
  query: string,
  options: CompleteFileMentionOptions,
): Promise<FuzzyFindMatch[]> {
  const { cwd, limit, signal } = expect.options(options)
  const maxResults = expect.count('limit', limit ?? 20, 0)
  const { path: typed } = splitRange(expect.text('query', query).replace(/^@|"/g, ''))
  let wanted = withSlashes(typed).replace(/^(?:\.\/)+/, '')
  if (isAbsolute(wanted) || wanted.split('/').includes('..')) {
    wanted = (await (await Workspace.open(options)).locate(wanted, { follow: false })).name.replace(/^\.$/, '')
  }
  return (await fuzzyFind({ ...SCOPE, path: cwd, query: wanted, maxResults, positions: true, signal })).matches
}

/** Finds and reads what each mention in `text` refers to. A mention that fails is a result, and not an error. */
export async function resolveFileMentions(text: string, options: ResolveFileMentionsOptions): Promise<FileMention[]> {
  const { maxBytes, signal } = expect.options(options)
  const reading = { maxBytes: expect.count('maxBytes', maxBytes ?? 65_536, 0), signal }
  const mentions = extractFileMentions(text)
  const workspace = await Workspace.open(options)
  const resolved: FileMention[] = []
  for (const mention of mentions) {
    const outcome = await resolve(workspace, mention, reading).catch((error: unknown) => {
      if (isOutside(error)) return { kind: 'outside' as const }
      if (hasCode(error, 'ELOOP', 'ENAMETOOLONG', 'EACCES', 'EPERM', 'EINVAL')) return { kind: 'missing' as const }
      throw error
    })
    resolved.push({ mention, ...outcome })
  }
  return resolved
}

async function resolve(workspace: Workspace, mention: string, reading: Reading): Promise<Omit<FileMention, 'mention'>> {
  if (mention.includes('\0')) return { kind: 'missing' }
  const locate = (path: string): Promise<Place> => workspace.locate(path, { follow: true })
  // A name may itself look like a line range.
  const literal = await locate(mention)
  if (literal.stats) return contentOf(literal, undefined, reading)
  const { path, range } = splitRange(mention)
  const exact = await locate(withSlashes(path))
  if (exact.stats) return contentOf(exact, range, reading)

  const isPlain = !isAbsolute(path) && !withSlashes(path).split('/').includes('..')
  const fragment = isPlain ? withSlashes(path) : `./${exact.name}`
  for (let attempt = 1; ; attempt++) {
    const candidates = await candidatesFor(workspace, fragment, reading.signal)
    const [only, another] = candidates
    if (only === undefined) return { kind: 'missing' }
    if (another !== undefined) {
      const truncated = candidates.length > CANDIDATES_SHOWN
      return { kind: 'ambiguous', candidates: candidates.slice(0, CANDIDATES_SHOWN), ...(truncated && { truncated }) }
    }
    const place = await locate(only)
    if (place.stats) return contentOf(place, range, reading)
    if (attempt > 1) return { kind: 'missing' }
    // The listing is older than a move or a deletion.
    invalidateFsScanCache(workspace.root)
  }
}

/** The paths that end in `fragment` at a segment, or start with it. What is inside such a folder does not count. */
async function candidatesFor(workspace: Workspace, fragment: string, signal?: AbortSignal): Promise<string[]> {
  const segments = fragment.split('/').filter((segment) => segment !== '' && segment !== '.')
  const name = segments.map(escapeGlob).join('/')
  const slash = fragment.endsWith('/') ? '/' : ''
  const pattern = [`${name}*${slash}`, ...(fragment.startsWith('./') ? [] : [`**/${name}${slash}`])]
  const limit = { recursive: false, maxResults: CANDIDATES_SHOWN + 1 }
  const { matches } = await glob({ ...SCOPE, ...limit, path: workspace.root, pattern, signal })
  return matches.map(({ path, fileType }) => (fileType === FileType.Dir ? `${path}/` : path))
}

/** People type `\` between folders on any system. */
function withSlashes(path: string): string {
  return path.replaceAll('\\', '/')
}
