// Turns measured rows into Markdown.

/**
 * @typedef {object} Row
 * @property {string} name
 * @property {'ms' | 'MB' | '×' | ''} unit
 * @property {number} [ours]
 * @property {Record<string, number>} [peers]
 * @property {string} [against] The peer that the ratio is taken against.
 * @property {number} [atLeast] A target for the ratio.
 * @property {number} [atMost] A target for `ours`.
 * @property {number} [rowCount] How many rows we found, where they can be compared.
 * @property {ReturnType<typeof import('./agreement.mjs').differences>} [differences]
 * @property {boolean} [met] Filled in from `metTarget` once the row is measured.
 * @property {string} [note]
 * @property {string} [headline] The row's label in the chart, if it is in it.
 */

/** How many times as fast as its peer a row is, if that peer ran. @param {Row} row */
export function ratioOf({ ours, peers, against }) {
  return peers?.[against] === undefined ? undefined : peers[against] / ours
}

/** Whether a row met its target; `undefined` if it has none, or its peer did not run. @param {Row} row */
export function metTarget(row) {
  if (row.atMost !== undefined) return row.ours <= row.atMost
  return row.atLeast === undefined || ratioOf(row) === undefined ? undefined : ratioOf(row) >= row.atLeast
}

const disagreements = (row) => row.differences?.filter(({ reason }) => !reason) ?? []

export function formatNumber(number) {
  const digits = number >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 }
  return number.toLocaleString('en-US', digits)
}

export function formatAmount(number, unit) {
  if (unit === 'ms' && number >= 10_000) return `${formatNumber(number / 1000)} s`
  return unit === '×' ? `${formatNumber(number)}×` : `${formatNumber(number)} ${unit}`.trim()
}

/** @type {Record<string, (row: Row) => string | undefined>} */
const COLUMNS = {
  Work: (row) => row.name,
  Ours: (row) => (row.ours === undefined ? 'not measured' : formatAmount(row.ours, row.unit)),
  Peers: ({ peers = {}, against, ours, unit }) => {
    const aside = (name) => (against && name !== against ? ` (${formatAmount(peers[name] / ours, '×')})` : '')
    const cells = Object.keys(peers).map((name) => `${name} ${formatAmount(peers[name], unit)}${aside(name)}`)
    return cells.join(', ')
  },
  Ratio: (row) => ratioOf(row) && `**${formatAmount(ratioOf(row), '×')}** ${row.against}`,
  Target: ({ atLeast, atMost, unit }) =>
    atMost === undefined ? atLeast && formatAmount(atLeast, '×') : `≤ ${formatAmount(atMost, unit)}`,
  Result: (row) => ({ true: 'met', false: '**short**' })[row.met],
  Rows: describeRows,
  Note: (row) => row.note,
}

function describeRows(row) {
  if (row.rowCount === undefined) return undefined
  const count = formatNumber(row.rowCount)
  if (disagreements(row).length > 0) return `${count}, **DIFFERENT**`
  if (Object.keys(row.peers).length === 0) return count
  const known = row.differences.map((one) => `${one.peer} ${one.direction} ${formatNumber(one.count)} (${one.reason})`)
  return known.length > 0 ? [count, ...known].join('; ') : `${count}, same`
}

/** A column that no row fills is left out. @param {{ title: string, note?: string, rows: Row[] }} table */
export function formatTable({ title, note, rows }) {
  const columns = Object.entries(COLUMNS)
    .map(([heading, cell]) => [heading, ...rows.map((row) => (cell(row) ?? '').replaceAll('|', '\\|'))])
    .filter(([, ...cells]) => cells.some(Boolean))
  const widths = columns.map((cells) => Math.max(...cells.map((cell) => cell.length)))
  const line = (cell) => `| ${columns.map((cells, index) => cell(cells, widths[index])).join(' | ')} |`
  const [heading, ...body] = columns[0].map((_, row) => line((cells, width) => cells[row].padEnd(width)))
  const table = [heading, line((_, width) => '-'.repeat(width)), ...body].join('\n')
  return `${[`### ${title}`, table, note].filter(Boolean).join('\n\n')}\n`
}

export function formatSetting({ tree, files, cpu, cores, system, node, peers }) {
  const versions = Object.entries(peers).map(([name, version]) => `\`${name}\` ${version}`)
  const machine = `${cpu}, ${cores} cores, ${system}, Node ${node}`
  return `Tree: ${tree}, ${formatNumber(files)} files. Machine: ${machine}. Peers: ${versions.join(', ') || 'none'}.\n`
}

export function formatSummary(rows) {
  const short = rows.filter((row) => row.met === false)
  const judged = rows.filter((row) => row.met !== undefined)
  if (judged.length === 0) return 'No target was judged.'
  const lines = [`${judged.length - short.length} of ${judged.length} targets met.`]
  if (short.length > 0) lines.push('', ...short.map(({ name }) => `- Short: ${name}`))
  return lines.join('\n')
}

/** A line for each difference in rows that has no known cause. */
export function formatDisagreements(rows) {
  const describe = (name, { peer, direction, count, examples }) =>
    `**DIFFERENT ROWS** in ${name}: ${peer} ${direction} ${count}, such as ${examples.join(', ')}`
  return rows.flatMap((row) => disagreements(row).map((one) => describe(row.name, one)))
}
