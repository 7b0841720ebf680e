import { type GrepMatch, type GrepOptions, grep } from '@pi/natives'
import { type Command, type Flags, UsageError } from '../command.js'
import { LinePrinter } from '../line-printer.js'
import { isFile } from '../named-files.js'
import type { Output } from '../output.js'
import { pathEnd, runSearch, SEARCH_FLAGS } from '../search.js'

const FLAGS = {
  regexp: { short: 'e', value: 'PATTERN', help: 'A pattern (repeatable); all arguments are then paths' },
  'fixed-strings': { short: 'F', help: 'Take patterns as plain text' },
  'word-regexp': { short: 'w', help: 'Match whole words' },
  'ignore-case': { short: 'i', help: 'Ignore case' },
  'smart-case': { short: 'S', help: 'Ignore case unless the pattern has a capital' },
  'case-sensitive': { short: 's', help: 'Respect case (default)' },
  pcre2: { short: 'P', help: 'No effect: look-around and back-references always work' },
  multiline: { short: 'U', help: 'Let a match span lines' },
  glob: { short: 'g', value: 'GLOB', help: "Search only these files; '!' excludes (repeatable)" },
  type: { short: 't', value: 'TYPE', help: 'Search only one kind of file: js, rust, py...' },
  text: { short: 'a', help: 'Search binary files too' },
  encoding: { short: 'E', value: 'NAME', help: 'The encoding of files that are not UTF-8' },
  'after-context': { short: 'A', value: 'N', help: 'Show N lines after each match' },
  'before-context': { short: 'B', value: 'N', help: 'Show N lines before each match' },
  context: { short: 'C', value: 'N', help: 'Show N lines on both sides' },
  'max-count': { short: 'm', value: 'N', help: 'Show at most N matches from a file' },
  'max-columns': { short: 'M', value: 'N', help: 'Cut lines to N characters around the match' },
  'files-with-matches': { short: 'l', help: 'Print only the paths of matching files' },
  count: { short: 'c', help: 'Print the number of matching lines in each file' },
  'only-matching': { short: 'o', help: 'Print only the matched text' },
  'line-number': { short: 'n', help: 'Show line numbers (default)' },
  'no-line-number': { short: 'N', help: 'Hide line numbers' },
  column: { help: 'Show the column of the first match, in characters' },
  'with-filename': { short: 'H', help: 'Show paths (default, unless PATH is one file)' },
  'no-filename': { short: 'I', help: 'Hide paths' },
  heading: { help: 'Put a path above its lines (default on a terminal)' },
  'no-heading': { help: 'Put the path on every line' },
  sort: { value: 'KEY', help: 'path, which is the only order' },
  ...SEARCH_FLAGS,
  // Here -H, -I and -E mean what they mean to ripgrep, not to fd.
  hidden: { short: '.', help: `${SEARCH_FLAGS.hidden.help} (default)` },
  'no-ignore': { ...SEARCH_FLAGS['no-ignore'], short: undefined },
  exclude: { ...SEARCH_FLAGS.exclude, short: undefined },
}
type Name = keyof typeof FLAGS

const MODES = { count: 'count', 'files-with-matches': 'filesWithMatches' } as const

export const command: Command<Name> = {
  summary: 'Search the contents of files for a regular expression.',
  usage: 'grep [OPTIONS] PATTERN [PATH...]',
  flags: FLAGS,
  examples: [
    "grep -t ts -C 2 'TODO|FIXME' src",
    "grep -F -g '!*.test.js' 'items[0]'",
    'grep --cache -lw parseConfig',
    "grep --json -e foo -e bar | jq '.matches[].path'",
  ],
  run,
}

function run(flags: Flags<Name>) {
  const paths = [...flags.positionals]
  const pattern = flags.has('regexp') ? flags.all('regexp') : paths.shift()
  if (pattern === undefined) throw new UsageError('grep needs a PATTERN')
  const options = optionsOf(flags)
  const naming = flags.lastOf('with-filename', 'no-filename')
  const showsPaths = naming ? naming === 'with-filename' : paths.length !== 1 || !paths.every(isFile)
  const afterPath = flags.has('null') ? '\0' : undefined
  const heading = flags.lastOf('heading', 'no-heading')
  const onlyMatching = flags.has('only-matching')
  const columns = flags.has('column')
  const end = pathEnd(flags)
  let printer: LinePrinter | undefined

  function format(matches: GrepMatch[], output: Output): Iterable<string> {
    if (options.mode === 'filesWithMatches') return matches.map(({ path }) => output.show(path, 'path') + end)
    if (options.mode === 'count') {
      const label = (path: string) => (showsPaths ? output.show(path, 'path') + (afterPath ?? ':') : '')
      return matches.map(({ path, matchCount }) => `${label(path)}${matchCount}\n`)
    }
    const asHeading = heading ? heading === 'heading' : output.isTerminal
    printer ??= new LinePrinter(output, {
      paths: !showsPaths ? 'none' : asHeading ? 'heading' : 'inline',
      afterPath,
      lineNumbers: flags.lastOf('line-number', 'no-line-number') !== 'no-line-number',
      separatesGroups: Boolean(options.contextBefore || options.contextAfter),
      columns,
      onlyMatching,
    })
    return printer.print(matches)
  }

  return runSearch<GrepMatch>(flags, {
    paths,
    canGroupFiles: !flags.has('glob') && !flags.has('type'),
    run: (scope, maxCount, output) =>
      grep({
        ...scope,
        ...options,
        pattern,
        maxCount,
        ranges: output.hasColor || onlyMatching || columns || flags.has('json'),
      }),
    format,
  })
}

function optionsOf(flags: Flags<Name>): Omit<GrepOptions, 'pattern'> {
  if (new Set(flags.all('type')).size > 1) throw new UsageError("--type takes one type; for more use -g '*.{js,py}'")
  flags.choice('sort', ['path'])
  const casing = flags.lastOf('ignore-case', 'smart-case', 'case-sensitive')
  const mode = flags.lastOf('count', 'files-with-matches')
  return {
    mode: mode && MODES[mode],
    literal: flags.has('fixed-strings'),
    word: flags.has('word-regexp'),
    ignoreCase: casing === 'ignore-case',
    smartCase: casing === 'smart-case',
    multiline: flags.has('multiline'),
    glob: flags.all('glob'),
    type: flags.text('type'),
    binary: flags.has('text'),
    encoding: flags.text('encoding'),
    contextBefore: flags.count('before-context') ?? flags.count('context'),
    contextAfter: flags.count('after-context') ?? flags.count('context'),
    maxCountPerFile: flags.count('max-count'),
    // As in ripgrep, 0 is no limit. A cut line would lose its later matches, and its columns.
    maxColumns: flags.lastOf('only-matching', 'column') ? undefined : flags.count('max-columns') || undefined,
  }
}
