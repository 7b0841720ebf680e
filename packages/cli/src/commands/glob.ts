import { FileType, type GlobMatch, type GlobResult, glob } from '@pi/natives'
import type { Command, Flags } from '../command.js'
import type { Style } from '../output.js'
import { pathEnd, runSearch, SEARCH_FLAGS } from '../search.js'

const FLAGS = {
  type: { short: 't', value: 'TYPE', help: 'Keep one type: f (file), d (directory), l (symlink)' },
  extension: { short: 'e', value: 'EXT', help: 'Keep names that end in .EXT (repeatable)' },
  'ignore-case': { short: 'i', help: 'Ignore case' },
  'no-recursive': { help: "Match a pattern without '/' at the top level only" },
  sort: { value: 'KEY', help: 'path (default), or modified for the newest first' },
  ...SEARCH_FLAGS,
}
type Name = keyof typeof FLAGS

const { File, Dir, Symlink } = FileType
const TYPES = { f: File, file: File, d: Dir, directory: Dir, l: Symlink, symlink: Symlink }
const STYLES: Partial<Record<FileType, Style>> = { [Dir]: 'folder', [Symlink]: 'link' }

export const command: Command<Name> = {
  summary: "List the paths that match a glob. One without '/' matches at any depth.",
  usage: 'glob [OPTIONS] [PATTERN] [PATH...]',
  flags: FLAGS,
  examples: [
    "glob '*.{ts,tsx}' src",
    "glob -t d '__test*'",
    "glob --sort modified --max-results 10 '*.md'",
    "glob -0 -E vendor '*.go' | xargs -0 wc -l",
  ],
  run,
}

function run(flags: Flags<Name>) {
  const [pattern = '*', ...paths] = flags.positionals
  const type = flags.choice('type', Object.keys(TYPES) as (keyof typeof TYPES)[])
  const options = {
    pattern,
    fileType: type && TYPES[type],
    ignoreCase: flags.has('ignore-case'),
    recursive: !flags.has('no-recursive'),
    sortByMtime: flags.choice('sort', ['path', 'modified']) === 'modified',
  }
  const endings = flags.all('extension').map((extension) => extension.replace(/^\.?/, '.').toLowerCase())
  const end = pathEnd(flags)
  return runSearch<GlobMatch>(flags, {
    paths,
    async run(scope, maxResults) {
      if (endings.length === 0) return glob({ ...scope, ...options, maxResults })
      return endingIn(endings, await glob({ ...scope, ...options }), maxResults)
    },
    *format(matches, output) {
      for (const { path, fileType } of matches) {
        yield output.show(fileType === Dir ? `${path}/` : path, STYLES[fileType]) + end
      }
    },
  })
}

/** A path must match both the pattern and an extension, which one glob cannot express, so the result is filtered. */
function endingIn(endings: string[], result: GlobResult, maxResults = Infinity): GlobResult {
  const kept = result.matches.filter(({ path }) => endings.some((ending) => path.toLowerCase().endsWith(ending)))
  const matches = kept.slice(0, maxResults)
  return { ...result, matches, totalMatches: matches.length, limitReached: kept.length > matches.length }
}
