/** Mends the `@@` headers of a patch that was written by hand, or by a model: both miscount lines. */

/** The start that a hunk gets when its header has no numbers. No file has such a line. */
export const UNNUMBERED = 2 ** 40

const NUMBERED = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/

interface Counts {
  old: number
  new: number
}

/** A header that agrees with its lines is left alone, and so is one whose patch may have been cut off. */
export function recounted(patch: string): string {
  const lines = patch.split('\n')
  for (let at = 0; at < lines.length; at++) {
    if (!/^@@(?!@)/.test(lines[at] as string)) continue
    const [header, oldStart, oldCount = 1, newStart, newCount = 1] = NUMBERED.exec(lines[at] as string) ?? []
    const declared = header ? { old: Number(oldCount), new: Number(newCount) } : undefined
    if (declared && isRight(declared, lines, at + 1)) continue

    const end = endOfHunk(lines, at + 1)
    const body = lines.slice(at + 1, end)
    const counts = countsOf(body)
    const isShort = declared && (counts.old < declared.old || counts.new < declared.new)
    if (body.length === 0 || (isShort && mayBeCutOff(lines, end))) continue
    // A side without lines is numbered by the line before it, and any other by its first line.
    const start = (text: string | undefined, count: number) =>
      text === undefined ? UNNUMBERED : Math.max(Number(text), Math.min(count, 1))
    lines[at] = `@@ -${start(oldStart, counts.old)},${counts.old} +${start(newStart, counts.new)},${counts.new} @@`
    for (let index = at + 1; index < end; index++) lines[index] ||= ' '
  }
  return lines.join('\n')
}

/** Whether the declared lines are there from `first` on, and no more follow. */
function isRight(declared: Counts, lines: string[], first: number): boolean {
  const left = { ...declared }
  let at = first
  for (; left.old > 0 || left.new > 0; at++) {
    const line = lines[at]
    // The last of `lines` is what follows the final line end.
    if (line === undefined || !isHunkLine(line) || (line === '' && at === lines.length - 1)) return false
    // Counts that are one too high reach into the next file's header. Other lines may look like one: `-- a`, removed.
    if (/^--- (?:a\/|\/dev\/null)/.test(line) && isFileHeader(lines, at)) return false
    const counts = countsOf([line])
    left.old -= counts.old
    left.new -= counts.new
  }
  while (lines[at]?.startsWith('\\')) at++
  const more = lines.slice(at, endOfHunk(lines, at))
  // After a blank line, indented text is prose.
  return left.old === 0 && left.new === 0 && !more[0] && !more.some(isChange)
}

/** The index after the last line that reads as part of the hunk. Blank lines at its end do not. */
function endOfHunk(lines: string[], first: number): number {
  let end = first
  for (let at = first; at < lines.length && isHunkLine(lines[at] as string) && !isFileHeader(lines, at); at++) {
    if (lines[at] !== '') end = at + 1
  }
  return end
}

/** It stops in the midst of a change, and nothing follows. To apply it could remove lines and not put the new ones in. */
function mayBeCutOff(lines: string[], end: number): boolean {
  return isChange(lines[end - 1] as string) && lines.findLastIndex((line) => line !== '') < end
}

function isChange(line: string): boolean {
  return /^[+-]/.test(line)
}

function isHunkLine(line: string): boolean {
  return /^(?:[ +\\-]|$)/.test(line)
}

function isFileHeader(lines: string[], at: number): boolean {
  return ['--- ', '+++ '].every((start, offset) => lines[at + offset]?.startsWith(start))
}

function countsOf(body: string[]): Counts {
  const count = (sign: string) => body.filter((line) => [' ', sign].includes(line[0] ?? ' ')).length
  return { old: count('-'), new: count('+') }
}
