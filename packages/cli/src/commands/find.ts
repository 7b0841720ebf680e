import { type FuzzyFindMatch, fuzzyFind } from '@pi/natives'
import { type Command, UsageError } from '../command.js'
import { pathEnd, runSearch, SEARCH_FLAGS, type SearchFlags } from '../search.js'

const DEFAULT_RESULTS = 20

export const command: Command<keyof typeof SEARCH_FLAGS> = {
  summary: 'Rank paths by a fuzzy query, best first. Follows links by default.',
  usage: 'find [OPTIONS] QUERY [PATH]',
  flags: { ...SEARCH_FLAGS, 'max-results': { value: 'N', help: `Show the best N (default ${DEFAULT_RESULTS})` } },
  examples: ['find usrctrl', "find 'sched core' kernel", 'find --max-results 1 readme'],
  run,
}

function run(flags: SearchFlags) {
  const [query, ...paths] = flags.positionals
  if (query === undefined) throw new UsageError('find needs a QUERY')
  if (paths.length > 1) throw new UsageError('find takes one PATH; put a query of several words in quotes')
  const end = pathEnd(flags)
  return runSearch<FuzzyFindMatch>(flags, {
    paths,
    defaultLimit: DEFAULT_RESULTS,
    run: (scope, maxResults, output) =>
      fuzzyFind({ ...scope, query, maxResults, positions: output.hasColor || flags.has('json') }),
    *format(matches, output) {
      for (const { path, positions = [], isDirectory } of matches) {
        yield output.highlight(path, runsOf(path, positions), isDirectory ? 'folder' : undefined) + end
      }
    },
  })
}

/** Joins neighbouring positions into ranges that never split a surrogate pair. */
function runsOf(path: string, positions: number[]): [number, number][] {
  const runs: [number, number][] = []
  for (const position of positions) {
    const end = position + ((path.codePointAt(position) ?? 0) > 0xffff ? 2 : 1)
    const last = runs.at(-1)
    if (last && position <= last[1]) last[1] = end
    else runs.push([position, end])
  }
  return runs
}
