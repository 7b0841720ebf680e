import type { ContextLine, GrepMatch } from '@pi/natives'
import type { Output } from './output.js'

export interface Layout {
  paths: 'heading' | 'inline' | 'none'
  /** Replaces the character that follows a path. */
  afterPath?: string
  lineNumbers: boolean
  columns: boolean
  /** Put `--` between lines that are not neighbours. */
  separatesGroups: boolean
  onlyMatching: boolean
}

interface Line extends ContextLine {
  /** Absent from a line of context. */
  ranges?: [start: number, end: number][]
}

/** Prints grep's rows in the layout of grep and ripgrep. One printer serves all the paths of a command. */
export class LinePrinter {
  readonly #output: Output
  readonly #layout: Layout
  #path: string | undefined
  #shownPath = ''
  #lineNumber = 0

  constructor(output: Output, layout: Layout) {
    this.#output = output
    this.#layout = layout
  }

  *print(matches: GrepMatch[]): Iterable<string> {
    for (const match of matches) {
      for (const line of match.contextBefore ?? []) yield this.#line(match.path, line)
      for (const line of linesOf(match)) yield this.#line(match.path, line)
      for (const line of match.contextAfter ?? []) yield this.#line(match.path, line)
    }
  }

  #line(path: string, { lineNumber, line, ranges }: Line): string {
    const output = this.#output
    const { paths, afterPath, lineNumbers, columns, onlyMatching } = this.#layout
    const lead = this.#moveTo(path, lineNumber)
    const mark = ranges ? ':' : '-'
    let label = paths === 'inline' ? this.#shownPath + (afterPath ?? mark) : ''
    if (lineNumbers) label += output.show(String(lineNumber), 'lineNumber') + mark
    const labelAt = (start = 0) => (columns && ranges ? `${label}${[...line.slice(0, start)].length + 1}:` : label)
    if (!onlyMatching || !ranges) return `${lead}${labelAt(ranges?.[0]?.[0])}${output.highlight(line, ranges ?? [])}\n`
    return lead + ranges.map((range) => `${labelAt(range[0])}${output.show(line.slice(...range), 'match')}\n`).join('')
  }

  /** Returns the heading or the separator that goes before this line. */
  #moveTo(path: string, lineNumber: number): string {
    const { paths, afterPath, separatesGroups } = this.#layout
    const isFirst = this.#path === undefined
    const isNewFile = path !== this.#path
    const isNeighbour = !isNewFile && lineNumber === this.#lineNumber + 1
    this.#path = path
    this.#lineNumber = lineNumber
    if (isNewFile) this.#shownPath = this.#output.show(path, 'path')
    if (isNewFile && paths === 'heading') return `${isFirst ? '' : '\n'}${this.#shownPath}${afterPath ?? '\n'}`
    return separatesGroups && !isFirst && !isNeighbour ? '--\n' : ''
  }
}

/** Takes a multi-line match apart, giving each line its share of the ranges. */
function linesOf({ line, lineNumber, ranges = [] }: GrepMatch): Line[] {
  const filled = ranges.filter(([start, end]) => start < end)
  if (!line.includes('\n')) return [{ line, lineNumber, ranges: filled }]
  let offset = 0
  let next = 0
  return line.split('\n').map((raw, index) => {
    const text = raw.endsWith('\r') ? raw.slice(0, -1) : raw
    const own: [number, number][] = []
    for (let range = filled[next]; range && range[0] < offset + text.length; range = filled[++next]) {
      if (range[1] > offset) own.push([Math.max(range[0] - offset, 0), Math.min(range[1] - offset, text.length)])
      if (range[1] > offset + raw.length + 1) break
    }
    offset += raw.length + 1
    return { line: text, lineNumber: lineNumber + index, ranges: own }
  })
}
