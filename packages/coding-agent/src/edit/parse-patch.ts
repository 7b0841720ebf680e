/** Turns the text of a patch into one record for each file. `diff` reads the hunks and the quoted names. */

import { parsePatch, type StructuredPatch, type StructuredPatchHunk } from 'diff'
import { failure } from '../errors.js'
import * as expect from '../expect.js'
import type { BinaryPatch } from './binary-patch.js'
import { recounted } from './recount.js'
import { withoutBom } from './text-file.js'

export interface FilePatch {
  action: 'add' | 'modify' | 'delete' | 'rename' | 'copy'
  /** The same as `to`, except in a rename or a copy. */
  from: string
  to: string
  /** The file to change instead if `from` does not exist: `f` for `diff -r old new`, which names `old/f` and `new/f`. */
  otherwise?: string
  hunks: StructuredPatchHunk[]
  /** Git's name for the content that the hunks were made from. */
  oldId?: string
  isLink: boolean
  /** Takes the place of hunks. */
  binary?: BinaryPatch
  /** Set when the patch gives the file a mode. */
  executable?: boolean
}

const NO_FILE = '/dev/null'
const LINK_MODE = '120000'
const SUBMODULE_MODE = '160000'
const GIT_HEADER = 'diff --git '
/** The date that `diff -N` gives a file that is absent, in any time zone. */
const EPOCH = /^(?:1970-01-01|1969-12-31) /

export function parseFilePatches(patch: string): FilePatch[] {
  const files = tidied(patch)
    .split(/(?<=\n)(?=diff --git )/)
    .flatMap(parseSection)
  if (files.length > 0) return files
  throw invalid('it changes no file. A unified diff has "--- a/path", "+++ b/path" and "@@ -1,2 +1,3 @@" lines')
}

function tidied(patch: string): string {
  // A CR on a header means that the patch as a whole was converted, and not that its files have CRLF.
  const isCrlf = /^(?:diff --git |\+\+\+ ).*(\r?)\n/m.exec(patch)?.[1]
  const text = withoutBom(isCrlf ? patch.replaceAll('\r\n', '\n') : patch)
  // The signature of `git format-patch` looks like a removed line.
  return text.replace(/\n-- \n\d[^\n]*\n/g, '\n')
}

function parseSection(section: string): FilePatch[] {
  if (/(?:^|\n)diff --(?:cc|combined) /.test(section)) throw invalid('a combined diff of a merge cannot be applied')
  const isGit = section.startsWith(GIT_HEADER)
  const binary = isGit ? null : /(?:^|\n)(Binary files .* differ)/.exec(section)
  if (binary) throw invalid(`it does not hold the content of a binary file ("${binary[1]}")`)
  const mended = recounted(section)
  const entries = parse(mended)
  expectAllChangesRead(mended, entries)
  return entries.flatMap((entry, index) => {
    if (isGit && index === 0) return [gitFilePatch(section, entry)]
    if (entry.hunks.length > 0) return [plainFilePatch(entry)]
    if (entry.newFileName === undefined) return []
    const name = entry.newFileName === NO_FILE ? entry.oldFileName : entry.newFileName
    throw invalid(`${name} has no hunk that starts with a line such as "@@ -1,2 +1,3 @@"`)
  })
}

function parse(text: string): StructuredPatch[] {
  try {
    return parsePatch(text)
  } catch (error) {
    const header = /^(?:diff --git |\+\+\+ ).*/m.exec(text)?.[0]
    const where = header ? `in the part that begins at "${header}": ` : ''
    throw invalid(
      `${where}${(error as Error).message.trim()}. Send it whole, and check the line counts in its @@ header`,
    )
  }
}

/** The parser passes over what follows a line without a sign, so a hunk could be applied in part. */
function expectAllChangesRead(section: string, entries: StructuredPatch[]): void {
  const isChange = (line: string) => /^[+-]/.test(line) && !/^(?:---|\+\+\+)(?:\s|$)/.test(line)
  const start = section.search(/(?:^|\n)(?:@@|\+\+\+) /)
  if (start < 0) return
  // In a series of mails, the next one's message may hold a list.
  const [hunks = ''] = section.slice(start).split(/\nFrom [0-9a-f]{40,} /, 1)
  const written = hunks.split('\n').filter(isChange)
  const read = entries.flatMap((entry) => entry.hunks.flatMap(({ lines }) => lines.filter(isChange)))
  const stray = written.find((line, index) => line !== read[index])
  if (stray !== undefined)
    throw invalid(`"${stray}" lies outside any hunk. Start each line of a hunk with ' ', '-' or '+'`)
}

function plainFilePatch({ oldFileName, newFileName, oldHeader, newHeader, hunks }: StructuredPatch): FilePatch {
  if (!oldFileName || !newFileName) throw invalid('a hunk has no "--- a/path" and "+++ b/path" lines before it')
  const isPrefixed = (name: string, prefix: string) => name === NO_FILE || name.startsWith(prefix)
  const prefixLength = isPrefixed(oldFileName, 'a/') && isPrefixed(newFileName, 'b/') ? 2 : 0
  const [from, to] = [oldFileName.slice(prefixLength), newFileName.slice(prefixLength)]
  const named = (action: FilePatch['action'], from: string, to = from): FilePatch => {
    return { action, from: checked(from), to: checked(to), hunks, isLink: false }
  }
  if (oldFileName === NO_FILE) return named('add', newFileName === NO_FILE ? '' : to)
  if (newFileName === NO_FILE) return named('delete', from)
  if (from === to && EPOCH.test(newHeader ?? '') && hunks[0]?.newLines === 0) return named('delete', from)
  if (from === to && EPOCH.test(oldHeader ?? '') && hunks[0]?.oldLines === 0) return named('add', to)
  if (['', '.orig', '.bak', '.old', '~'].some((suffix) => from === to + suffix)) return named('modify', to)
  if (['.new', '.fixed', '.modified', '.patched'].some((suffix) => to === from + suffix)) return named('modify', from)
  const otherwise = prefixLength === 0 ? [to, unprefixed(to)].find((name) => name === unprefixed(from)) : undefined
  return { ...named('rename', from, to), otherwise }
}

function unprefixed(name: string): string {
  return name.slice(name.indexOf('/') + 1)
}

function gitFilePatch(section: string, entry: StructuredPatch): FilePatch {
  const [header = ''] = section.split(/\n(?:--- |@@ )/, 1)
  const [from, to] = gitNames(header, entry)
  const action = gitAction(entry, from !== to)
  const mode = entry.newMode ?? entry.oldMode ?? /\nindex \S+ (\d+)/.exec(header)?.[1]
  if (mode === SUBMODULE_MODE) throw invalid(`${to} is a submodule, which only git can change`)
  const binary = binaryPatch(header, action, to)
  if (action === 'modify' && entry.hunks.length === 0 && !binary && !entry.newMode) throw invalid(`${to} has no hunk`)
  const executable = entry.newMode === undefined ? undefined : (Number.parseInt(entry.newMode, 8) & 0o100) !== 0
  const isLink = mode === LINK_MODE
  const oldId = /\nindex ([0-9a-f]{7,})\.\./.exec(header)?.[1]
  return { action, from: checked(from), to: checked(to), hunks: entry.hunks, oldId, isLink, binary, executable }
}

function binaryPatch(header: string, action: FilePatch['action'], name: string): BinaryPatch | undefined {
  if (!/\n(?:Binary files |GIT binary patch)/.test(header)) return undefined
  const [, oldId, newId] = /\nindex ([0-9a-f]+)\.\.([0-9a-f]+)/.exec(header) ?? []
  const [, kind, lines] = /\nGIT binary patch\n(literal|delta) \d+\n(.*?)(?:\n\n|$)/s.exec(header) ?? []
  if (oldId && newId && action === 'delete') return { oldId, newId }
  if (oldId && newId && lines)
    return { oldId, newId, data: { isDelta: kind === 'delta', lines: lines.trim().split('\n') } }
  throw invalid(`it does not hold the content of the binary file ${name}, which \`git diff --binary\` would`)
}

function gitAction(entry: StructuredPatch, namesDiffer: boolean): FilePatch['action'] {
  if (entry.isCreate || entry.oldFileName === NO_FILE) return 'add'
  if (entry.isDelete || entry.newFileName === NO_FILE) return 'delete'
  return entry.isCopy ? 'copy' : namesDiffer ? 'rename' : 'modify'
}

/** From the header, since the parser trims the names on the `---` and `+++` lines, and empty files have none. */
function gitNames(header: string, entry: StructuredPatch): [from: string, to: string] {
  const { oldFileName, newFileName, isRename, isCopy } = parse(header)[0] as StructuredPatch
  if ((isRename || isCopy) && oldFileName && newFileName) return [oldFileName.slice(2), newFileName.slice(2)]

  // One name, twice: with a/ and b/, with other prefixes (`diff.mnemonicPrefix`), or with none.
  const names = (header.split('\n', 1)[0] as string).slice(GIT_HEADER.length)
  const middle = names.length >> 1
  const [left = '', right = ''] = names.startsWith('"')
    ? [oldFileName, newFileName]
    : [names.slice(0, middle), names.slice(middle + 1)]
  if (left === right) return [left, right]
  if (unprefixed(left) === unprefixed(right)) return [unprefixed(left), unprefixed(right)]

  const { from, to } = plainFilePatch(entry)
  return [from, to]
}

function checked(name: string): string {
  if (name.includes('\ufffd')) throw invalid(`the name ${name} is not UTF-8`)
  return expect.path('a path in the patch', name)
}

function invalid(reason: string): Error {
  return failure('ERR_INVALID_PATCH', `The patch cannot be used: ${reason}.`)
}
