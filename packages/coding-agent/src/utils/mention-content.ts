/** What a mention brings into the prompt: a file's text or a folder's listing, within a budget. */

import { readdir } from 'node:fs/promises'
import { readText } from '@pi/natives'
import { hasCode } from '../errors.js'
import type { Place } from '../workspace/workspace.js'
import type { FileMention } from './file-mentions.js'
import type { LineRange } from './mention-syntax.js'
import { cutToBytes, shownName } from './text.js'

type Content = Omit<FileMention, 'mention'>

export interface Reading {
  maxBytes: number
  signal?: AbortSignal
}

/** @internal */
export async function contentOf(place: Place, range: LineRange | undefined, reading: Reading): Promise<Content> {
  const path = place.name
  const isFolder = place.stats?.isDirectory()
  // A FIFO or a device may never finish opening.
  if (!isFolder && !place.stats?.isFile()) return { kind: 'binary', path }
  const kind = isFolder ? 'directory' : 'file'
  try {
    return { kind, path, ...(await (isFolder ? listing(place, reading) : text(place, range, reading))) }
  } catch (error) {
    if (hasCode(error, 'ERR_BINARY_FILE')) return { kind: 'binary', path }
    if (error instanceof TypeError || hasCode(error, 'ABORT_ERR')) throw error
    return { kind, path, error: (error as Error).message }
  }
}

async function listing({ real }: Place, { maxBytes }: Reading): Promise<Partial<Content>> {
  const lines = (await readdir(real, { withFileTypes: true }))
    .filter(({ name }) => name !== '.git')
    .map((entry) => Buffer.from(`${shownName(entry.name + (entry.isDirectory() ? '/' : ''))}\n`))
  return withinBudget(Buffer.concat(lines.sort(Buffer.compare)).toString(), maxBytes)
}

async function text(
  { real }: Place,
  range: LineRange | undefined,
  { maxBytes, signal }: Reading,
): Promise<Partial<Content>> {
  const startLine = range?.startLine ?? 1
  // Every line takes a byte, so this many always overflow the budget.
  const endLine = Math.min(range?.endLine ?? Infinity, startLine + maxBytes)
  const { text, totalLines } = await readText(real, { startLine, endLine, signal })
  const cut = withinBudget(text, maxBytes)
  const lineEnds = cut.content.match(/\r\n?|\n/g)?.length ?? 0
  const lastShown = cut.truncated
    ? startLine + Math.max(lineEnds - 1, 0)
    : Math.max(Math.min(endLine, totalLines), startLine - 1)
  return { ...cut, startLine, endLine: lastShown, totalLines }
}

/** Cuts after a whole line, unless the first one is too long already. */
function withinBudget(whole: string, maxBytes: number): { content: string; truncated?: true } {
  const start = cutToBytes(whole, maxBytes)
  if (start.length === whole.length) return { content: whole }
  return { content: start.slice(0, start.lastIndexOf('\n') + 1 || start.length), truncated: true }
}

/** The text to put after the user's prompt: each mention's content, or why there is none. */
export function renderFileMentions(mentions: FileMention[]): string {
  return mentions.map(render).join('\n\n')
}

function render(mention: FileMention): string {
  const { kind, path = '', content = '', truncated, candidates = [], startLine, endLine, totalLines } = mention
  const note = (words: string) => `[@${shownName(mention.mention)}: ${words}]`
  if (kind === 'missing') return note('no such path')
  if (kind === 'outside') return note('outside the workspace')
  if (kind === 'ambiguous') return note(`could be ${candidates.map(shownName).join(', ')}${truncated ? ', ...' : ''}`)
  if (kind === 'binary') return note(`${shownName(path)} is not a text file`)
  if (mention.error) return note(mention.error)
  if (content === '' && !truncated && totalLines) return note(`${shownName(path)} has only ${totalLines} lines`)

  const isPart = kind === 'file' && (truncated || startLine !== 1 || endLine !== totalLines)
  const lines = isPart ? ` lines="${startLine}-${endLine} of ${totalLines}"` : ''
  const body = content === '' || content.endsWith('\n') ? content : `${content}\n`
  return `<${kind} path=${JSON.stringify(path)}${lines}>\n${body}${truncated ? '[Cut here; there is more.]\n' : ''}</${kind}>`
}
