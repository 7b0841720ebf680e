// Draws the headline ratios of saved results to docs/benchmark.svg.
// Usage: node bench/chart.mjs [results.json...] [--out <file>]
// The default is the newest file in bench/results. Of several files, the last that has a row gives it.

import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { formatAmount, formatNumber } from './report.mjs'
import { BenchError, fail } from './workspace.mjs'

const RESULTS = fileURLToPath(new URL('results', import.meta.url))
const CHART = fileURLToPath(new URL('../docs/benchmark.svg', import.meta.url))

const WIDTH = 800
const MARGIN = 20
const PLOT = { left: 225, right: 555, top: 72 }
const ROW_HEIGHT = 28
const TICKS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000]

// The chart has its own background, because a page's theme need not be the one that the browser reports.
const STYLE = `
  text { font: 13px system-ui, -apple-system, 'Segoe UI', sans-serif; fill: #1f2328 }
  .card { fill: #fff; stroke: #d1d9e0 } .grid { stroke: #d1d9e0 } .par { stroke: #59636e }
  .faster { fill: #0969da } .slower { fill: #bc4c00 }
  .quiet { fill: #59636e; font-size: 12px } .strong { font-weight: 600 } .title { font-size: 16px; font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .quiet { fill: #9198a1 }
    .card { fill: #0d1117; stroke: #3d444d } .grid { stroke: #3d444d } .par { stroke: #9198a1 }
    .faster { fill: #4493f8 } .slower { fill: #db6d28 }
  }`

const escaped = (words) => words.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`)
const text = (x, y, words, style = '', anchor = 'start') =>
  `<text x="${x}" y="${y}" class="${style}" text-anchor="${anchor}">${escaped(words)}</text>`

function draw(rows, { tree, files, cores }) {
  const ratios = rows.map((row) => row.ratio)
  const low = TICKS.findLast((tick) => tick <= Math.min(1, ...ratios)) ?? Math.min(...ratios)
  const high = Math.max(3, ...ratios)
  const x = (ratio) => Math.round(PLOT.left + ((PLOT.right - PLOT.left) * Math.log(ratio / low)) / Math.log(high / low))
  const bottom = PLOT.top + rows.length * ROW_HEIGHT
  const height = bottom + 36

  const grid = TICKS.filter((tick) => tick >= low && tick <= high).flatMap((tick) => [
    `<path d="M${x(tick)} ${PLOT.top}V${bottom}" class="${tick === 1 ? 'par' : 'grid'}"/>`,
    text(x(tick), bottom + 18, formatAmount(tick, '×'), 'quiet', 'middle'),
  ])
  const bars = rows.flatMap(({ headline, ratio, ours, peers, against }, index) => {
    const top = PLOT.top + index * ROW_HEIGHT
    const [from, to] = [x(Math.min(1, ratio)), x(Math.max(1, ratio))]
    const times = `${formatAmount(ours, 'ms')}, ${against} ${formatAmount(peers[against], 'ms')}`
    return [
      text(PLOT.left - 12, top + 18, headline, '', 'end'),
      `<rect x="${from}" y="${top + 6}" width="${Math.max(1, to - from)}" height="16" class="${ratio < 1 ? 'slower' : 'faster'}"/>`,
      text(PLOT.right + 54, top + 18, formatAmount(ratio, '×'), 'strong', 'end'),
      text(PLOT.right + 66, top + 18, times, 'quiet'),
    ]
  })
  const summary = rows.map(({ headline, ratio, against }) => `${headline}: ${formatAmount(ratio, '×')} ${against}`)

  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>${escaped(summary.join('; '))}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6" class="card"/>`,
    text(MARGIN, 32, 'Times as fast as the peer', 'title'),
    text(
      MARGIN,
      52,
      `${tree}, ${formatNumber(files)} files, ${cores} cores. Called from Node. Logarithmic scale.`,
      'quiet',
    ),
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n')
}

function newestResults() {
  const names = existsSync(RESULTS) ? readdirSync(RESULTS).filter((name) => name.endsWith('.json')) : []
  if (names.length === 0) throw new BenchError('There are no saved results. Run "npm run bench" first.')
  return join(RESULTS, names.sort().at(-1))
}

function readResults(file) {
  try {
    const { setting, tables } = JSON.parse(readFileSync(file, 'utf8'))
    return { setting, rows: tables.flatMap((table) => table.rows) }
  } catch (error) {
    throw new BenchError(`${file} does not hold saved results: ${error.message}`)
  }
}

async function main() {
  const { values, positionals } = parseArgs({ options: { out: { type: 'string' } }, allowPositionals: true })
  const files = positionals.length > 0 ? positionals : [newestResults()]
  const runs = files.map(readResults)
  if (new Set(runs.map(({ setting }) => `${setting.tree} ${setting.cpu}`)).size > 1) {
    throw new BenchError('These results come from different trees or machines')
  }
  const headlines = runs.flatMap((run) => run.rows).filter((row) => row.headline && row.ratio)
  const rows = [...new Map(headlines.map((row) => [row.headline, row])).values()]
  if (rows.length === 0) throw new BenchError(`No headline row was measured beside its peer in ${files.join(', ')}`)

  const out = values.out ?? CHART
  mkdirSync(dirname(out), { recursive: true })
  writeFileSync(out, draw(rows, runs.at(-1).setting))
  console.log(`Drew ${rows.length} rows from ${files.join(', ')} to ${out}`)
}

main().catch(fail)
