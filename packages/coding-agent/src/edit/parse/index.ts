/**
 * Turns a patch into one record for each file.
 *
 * Both parsers follow one rule. Every line from a file's header to the end of its last hunk is accounted for, and a
 * patch that could be read in two ways is refused with the line that is in doubt.
 */

import { decodeText } from '@pi/natives'
import * as expect from '../../expect.js'
import { decodeLosslessly } from '../lossless-utf8.js'
import { expectWellFormed, withoutBom } from '../text-file.js'
import { parseBeginPatch, startsBeginPatch } from './begin-patch.js'
import { type FilePatch, invalid } from './file-patch.js'
import { parseUnifiedDiff } from './unified.js'
import { startsFile } from './unified-lines.js'

/** The text of a patch. Bytes that are not UTF-8 are kept, since git prints a file's lines in the file's encoding. */
export function patchText(patch: string | Uint8Array): string {
  if (!(patch instanceof Uint8Array)) return expectWellFormed('patch', expect.text('patch', patch))
  const bytes = Buffer.from(patch.buffer, patch.byteOffset, patch.length)
  // In Windows PowerShell, `git diff > file` writes UTF-16.
  const utf16 = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)]
  return utf16 ? expectWellFormed('patch', decodeText(bytes, utf16)) : decodeLosslessly(bytes)
}

export async function parsePatch(patch: string): Promise<FilePatch[]> {
  const lines = withLfHeaders(withoutJson(withoutBom(patch))).split('\n')
  const first = lines.findIndex((line, at) => startsBeginPatch(line) || startsFile(lines, at))
  const isBeginPatch = first >= 0 && !startsFile(lines, first)
  const files = await (isBeginPatch ? parseBeginPatch(lines) : parseUnifiedDiff(lines))
  const split = files.find(({ action, hunks }) => action === 'add' && hunks.length > 1)
  if (split) throw invalid(`the new file ${split.to} has a second hunk, whose @@ line may have lost its '+'`)
  if (files.length > 0) return files
  throw invalid('it changes no file. A unified diff has "--- a/path", "+++ b/path" and "@@ -1,2 +1,3 @@" lines')
}

/** A CR on a header means that the patch as a whole was converted, and not that its files have CRLF. */
function withLfHeaders(patch: string): string {
  if (!patch.includes('\n')) return patch.replaceAll('\r', '\n')
  const isCrlf = /^(?:diff --git |\+\+\+ |\*\*\* \w+ File:).*(\r?)\n/m.exec(patch)?.[1]
  return isCrlf ? patch.replaceAll('\r\n', '\n') : patch
}

/** Models sometimes send the arguments of the call that they were trained on: `["apply_patch", "*** Begin Patch…"]`. */
function withoutJson(patch: string): string {
  if (!/^\s*[[{"]/.test(patch)) return patch
  const patches: string[] = []
  try {
    JSON.parse(patch, (_key, value) => {
      if (typeof value === 'string' && value.includes('\n')) patches.push(value)
      return value
    })
  } catch {
    return patch
  }
  return patches.length === 1 ? expectWellFormed('patch', patches[0] as string) : patch
}
