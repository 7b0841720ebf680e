/** The tools as a tool-calling API wants them. The descriptions are written for the model. */

import { type ApplyPatchOptions, applyPatch } from '../edit/patch.js'
import { type ReplaceInFileOptions, replaceInFile } from '../edit/replace.js'
import * as expect from '../expect.js'
import type { WorkspaceOptions } from '../options.js'
import { shownName } from '../utils/text.js'
import { type DeletePathOptions, deletePath } from './delete.js'
import { type FindFilesOptions, findFiles } from './find.js'
import { type RenamePathOptions, renamePath } from './rename.js'
import { type SearchFilesOptions, searchFiles } from './search.js'
import { type WriteFileOptions, writeFile } from './write.js'

export type PropertySchema = {
  type: 'string' | 'boolean' | 'integer'
  description: string
  enum?: string[]
  minimum?: number
}

export type InputSchema = {
  type: 'object'
  properties: Record<string, PropertySchema>
  required: string[]
  additionalProperties: false
}

/** What the host decides, and the model cannot. All but `cwd` are for the two searches. */
export interface ToolContext
  extends WorkspaceOptions,
    Pick<SearchFilesOptions, 'maxBytes' | 'cache' | 'signal' | 'timeoutMs'> {}

export interface Tool {
  name: string
  description: string
  /** A JSON Schema. */
  inputSchema: InputSchema
  /** Whether it leaves the disk alone, for hosts that ask the user before a change. */
  readOnly: boolean
  /** Takes the model's arguments as they came, and resolves to the text to hand back. */
  run(input: unknown, context: ToolContext): Promise<string>
}

interface Definition<Options> extends Pick<Tool, 'name' | 'description' | 'readOnly'> {
  required: { [Name in keyof Options]?: PropertySchema }
  optional?: { [Name in keyof Options]?: PropertySchema }
  run(options: Options): Promise<string>
}

function define<Options>({ required, optional, run, ...about }: Definition<Options>): Tool {
  const properties = { ...required, ...optional } as Record<string, PropertySchema>
  return {
    ...about,
    inputSchema: { type: 'object', properties, required: Object.keys(required), additionalProperties: false },
    async run(input, context) {
      if (typeof input !== 'object' || input === null)
        throw new TypeError(`The input of ${about.name} must be an object`)
      const unknown = Object.keys(input).find((name) => !Object.hasOwn(properties, name))
      if (unknown !== undefined) {
        throw new TypeError(`${about.name} has no argument ${unknown}; it takes ${Object.keys(properties).join(', ')}`)
      }
      return run({ ...input, ...expect.options(context) } as Options)
    },
  }
}

const text = (description: string): PropertySchema => ({ type: 'string', description })
const flag = (description: string): PropertySchema => ({ type: 'boolean', description })
const count = (minimum: number, description: string): PropertySchema => ({ type: 'integer', minimum, description })

const FILE = text('The file, relative to the workspace.')
const ENCODING = text('Only if a file is not UTF-8 and was misread: its encoding, such as windows-1252.')
const SEARCH_PROPERTIES = {
  ignoreCase: flag('Ignore case.'),
  exclude: text('A glob of paths to leave out.'),
  gitignore: flag('Set to false to include files that git ignores.'),
  includeNodeModules: flag('Look inside node_modules.'),
  limit: count(1, 'The most results to return. Default: 100.'),
  offset: count(0, "Results to pass over. The last line of a page gives the next page's."),
}

export const tools: readonly Tool[] = [
  define<FindFilesOptions>({
    name: 'find_files',
    description:
      'List the files and folders whose paths match a glob, one per line, relative to the workspace. ' +
      'Folders end in "/". A last line in brackets says what was left out and how to get it.',
    readOnly: true,
    required: {
      pattern: text('A glob, such as "*.{ts,tsx}" or "src/**/test_*.py". Without "/" it matches at any depth.'),
    },
    optional: {
      path: text('The folder to look in. Default: the whole workspace.'),
      sortByMtime: flag('List the most recently changed first.'),
      ...SEARCH_PROPERTIES,
    },
    run: async (options) => (await findFiles(options)).text,
  }),
  define<SearchFilesOptions>({
    name: 'search_files',
    description:
      'Search the contents of files. Matches are grouped under their path, as "12:matching line" and ' +
      '"13-context line". A last line in brackets says what was left out and how to get it.',
    readOnly: true,
    required: { pattern: text('A regular expression, or plain text with `literal`.') },
    optional: {
      path: text('The folder or file to search. Default: the whole workspace. One file shows all of its matches.'),
      glob: text('Search only files that match this glob, such as "*.ts".'),
      type: text('Search only one kind of file, such as js, py or rust.'),
      literal: flag('Take the pattern as plain text.'),
      word: flag('Match whole words only.'),
      multiline: flag('Let a match span lines.'),
      context: count(0, 'Lines to show before and after each match.'),
      mode: {
        ...text('Matching lines (the default), only the paths, or the paths with counts.'),
        enum: ['content', 'filesWithMatches', 'count'],
      },
      maxColumns: count(1, 'Characters to show from one line. Default: 300.'),
      ...SEARCH_PROPERTIES,
    },
    run: async (options) => (await searchFiles(options)).text,
  }),
  define<WriteFileOptions>({
    name: 'write_file',
    description:
      'Create a file, with its parent folders, or replace all of its content. ' +
      'An existing file keeps its encoding and line ends.',
    readOnly: false,
    required: { path: FILE, content: text('The whole new content.') },
    optional: { encoding: ENCODING },
    async run(options) {
      const { path, created, bytes } = await writeFile(options)
      return `${created ? 'Created' : 'Wrote'} ${shownName(path)} (${bytes} bytes).`
    },
  }),
  define<ReplaceInFileOptions>({
    name: 'replace_in_file',
    description: 'Replace exact text in a file. It fails, and changes nothing, unless the text occurs exactly once.',
    readOnly: false,
    required: {
      path: FILE,
      oldText: text('The text to replace, with its whitespace, and enough around it to be unique. Not a pattern.'),
      newText: text('The text to put in its place.'),
    },
    optional: { all: flag('Replace every occurrence.'), encoding: ENCODING },
    async run(options) {
      const { path, replacements } = await replaceInFile(options)
      return `Replaced ${replacements} ${replacements === 1 ? 'occurrence' : 'occurrences'} in ${shownName(path)}.`
    },
  }),
  define<ApplyPatchOptions>({
    name: 'apply_patch',
    description:
      'Apply a unified diff that adds, changes, deletes or renames files. If any part does not fit, no file changes.',
    readOnly: false,
    required: {
      patch: text(
        'A diff as git prints it: "--- a/path", "+++ b/path", then hunks such as "@@ -10,3 +10,4 @@", with some ' +
          'lines of context. /dev/null stands for the missing side of an added or deleted file.',
      ),
    },
    optional: { encoding: ENCODING },
    async run(options) {
      const { files } = await applyPatch(options)
      const lines = files.map(
        ({ action, from, path }) => `${action} ${from ? `${shownName(from)} to ` : ''}${shownName(path)}`,
      )
      return ['Applied:', ...lines].join('\n')
    },
  }),
  define<DeletePathOptions>({
    name: 'delete_path',
    description: 'Delete a file, a link or a folder, for good.',
    readOnly: false,
    required: { path: text('What to delete, relative to the workspace.') },
    optional: { recursive: flag('Needed for a folder that is not empty.') },
    run: async (options) => `Deleted ${shownName((await deletePath(options)).path)}.`,
  }),
  define<RenamePathOptions>({
    name: 'rename_path',
    description: 'Rename or move a file or a folder, making the new parent folders.',
    readOnly: false,
    required: { from: text('The present path.'), to: text('The whole new path, not the folder to move into.') },
    optional: { overwrite: flag('Replace a file that is at the new path.') },
    async run(options) {
      const { from, to } = await renamePath(options)
      return `Renamed ${shownName(from)} to ${shownName(to)}.`
    },
  }),
]
