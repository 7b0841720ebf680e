// Writes a change as a model would send it. `send(text, sign)` gives each line as the model spells it.

import { structuredPatch } from 'diff'

const CONTEXT = 3
const asIs = (text) => text

function hunksOf({ before = '', after = '' }, context = CONTEXT) {
  return structuredPatch('', '', before, after, '', '', { context }).hunks
}

/**
 * The lines of a hunk with drift, except where that would ask for another change. A removed line does not drift into
 * the very line that replaces it, and added lines drift only beside old lines whose indentation does.
 */
function sent(lines, send) {
  const spelled = (line) => send(line.slice(1), line[0])
  const added = new Set(lines.filter((line) => line[0] === '+').map(spelled))
  const hidesChange = (line) => line[0] === '-' && added.has(spelled(line)) && !lines.includes(`+${line.slice(1)}`)
  const drifted = lines.map((line) => (hidesChange(line) ? line : line[0] + spelled(line)))
  const indentation = (line) => /^.\s*/.exec(line)[0]
  const differs = (line, index) =>
    line[0] !== '+' && line.slice(1).trim() && indentation(line) !== indentation(drifted[index])
  return lines.some(differs) ? drifted : drifted.map((line, index) => (line[0] === '+' ? lines[index] : line))
}

/** A unified diff without git's headers. */
export function plainDiff(files) {
  // A pure rename needs git's header, which would claim the `---` line of a file after it.
  const isPureRename = (file) => Number(hunksOf(file).length === 0)
  const lines = files
    .toSorted((left, right) => isPureRename(left) - isPureRename(right))
    .flatMap((file) => {
      const hunks = hunksOf(file)
      if (hunks.length === 0)
        return [`diff --git a/${file.from} b/${file.to}`, `rename from ${file.from}`, `rename to ${file.to}`]
      const range = (start, count) => `${count === 0 ? start - 1 : start},${count}`
      return [
        `--- ${file.from ? `a/${file.from}` : '/dev/null'}`,
        `+++ ${file.to ? `b/${file.to}` : '/dev/null'}`,
        ...hunks.flatMap((hunk) => [
          `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
          ...hunk.lines,
        ]),
      ]
    })
  return `${lines.join('\n')}\n`
}

/** Each hunk has three lines of context, and with `hasHeadings` the heading that git would give it. */
export function beginPatch(files, { send = asIs, hasHeadings = false } = {}) {
  const lines = files.flatMap((file) => {
    if (!file.to) return [`*** Delete File: ${file.from}`]
    if (!file.from) return [`*** Add File: ${file.to}`, ...hunksOf(file).flatMap((hunk) => hunk.lines)]
    const old = file.before.split('\n').slice(0, -1)
    const hunks = hunksOf(file).flatMap((hunk) => {
      const heading = hasHeadings && old.slice(0, hunk.oldStart - 1).findLast((line) => /^[A-Za-z_$]/.test(line))
      const endsFile = hunk.oldStart + hunk.oldLines > old.length
      return [
        heading ? `@@ ${send(heading, ' ')}` : '@@',
        ...sent(hunk.lines, send),
        ...(endsFile ? ['*** End of File'] : []),
      ]
    })
    return [`*** Update File: ${file.from}`, ...(file.to === file.from ? [] : [`*** Move to: ${file.to}`]), ...hunks]
  })
  return ['*** Begin Patch', ...lines, '*** End Patch', ''].join('\n')
}

/** One `{ oldText, newText }` for each hunk, with as much context as makes each `oldText` unique when its turn comes. */
export function replacements(file, { send = asIs } = {}) {
  const side = (lines, dropped) =>
    lines
      .filter((line) => line[0] !== dropped)
      .map((line) => `${line.slice(1)}\n`)
      .join('')
  for (let context = CONTEXT; ; context *= 2) {
    const hunks = hunksOf(file, context)
    let text = file.before
    const isUnique = hunks.every(({ lines }) => {
      const oldText = side(lines, '+')
      const isOnce = text.indexOf(oldText) === text.lastIndexOf(oldText)
      text = text.replace(oldText, () => side(lines, '-'))
      return isOnce
    })
    if (!isUnique) continue
    return hunks.map(({ lines }) => ({ oldText: side(sent(lines, send), '+'), newText: side(sent(lines, send), '-') }))
  }
}
