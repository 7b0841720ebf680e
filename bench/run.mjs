// The benchmark's command line. README.md in this folder is its manual.

import { mkdirSync, writeFileSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { parseArgs } from 'node:util'
import { locatePeers, PEERS, peerVersions } from './peers.mjs'
import { formatDisagreements, formatSetting, formatSummary, formatTable, metTarget, ratioOf } from './report.mjs'
import { Session } from './session.mjs'
import { locateTree, TREES } from './tree.mjs'
import { BenchError, fail, progress, RESULTS } from './workspace.mjs'

const TABLES = ['walks', 'loop', 'ranking', 'scale', 'files', 'small', 'workload', 'sharing', 'agents']

const USAGE = `Usage: node bench/run.mjs [table...] [options]

Tables (default: all):
  walks     A. uncached searches and cache hits
  loop      B. searches after a change, memory, and a new process
  ranking   C. how often fuzzyFind puts the meant file first; it takes none of the options
  scale     D. ten times the tree, the event loop, fairness, abort, import
  files     E. readText and FileMemo
  small     F. tables A and B on two smaller trees
  workload  G. the searches that coding agents make
  sharing   H. what other searches cost after one cached grep
  agents    I. the MCP server and the suggest command

Options:
  --tree <tree>     search a folder, or one of ${Object.keys(TREES).join(', ')} (default: each table's own)
  --only <regex>    run the rows whose names match, ignoring case
  --peers <list>    some of ${PEERS.join(',')}, or none (default: all)
  --runs <n>        timed runs for each row (default: 3 to 41, by how long they take)
  --out <file>      where to save the JSON (default: a new file in bench/results)

Downloads are kept in PI_NATIVES_BENCH_DIR (default: ~/.cache/pi-natives-bench).
Exit status: 0; 1 if two sides found different rows; 2 on an error.

Example: node bench/run.mjs walks --only 'glob' --peers none`

function parseCommandLine() {
  const text = { type: 'string' }
  const options = { tree: text, only: text, peers: text, runs: text, out: text, help: { type: 'boolean', short: 'h' } }
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true })
    if (values.runs !== undefined && !/^[1-9]\d*$/.test(values.runs)) throw new Error('--runs must be 1 or more')
    const isPartial = values.only !== undefined || values.peers !== undefined || values.tree !== undefined
    // Table C ignores the options, and with one tree given, table F would repeat A and B.
    const skipped = [isPartial && 'ranking', values.tree !== undefined && 'small']
    const everyTable = TABLES.filter((name) => !skipped.includes(name))
    return {
      ...values,
      isPartial,
      tables: positionals.length > 0 ? among(TABLES, positionals, 'table') : everyTable,
      peers: values.peers === 'none' ? [] : among(PEERS, values.peers?.split(',') ?? PEERS, 'peer'),
      only: values.only === undefined ? undefined : new RegExp(values.only, 'i'),
      runs: values.runs && Number(values.runs),
    }
  } catch (error) {
    throw new BenchError(`${error.message}\nSee node bench/run.mjs --help`)
  }
}

function among(known, names, kind) {
  const unknown = names.find((name) => !known.includes(name))
  if (unknown !== undefined) throw new Error(`There is no ${kind} "${unknown}"; they are ${known.join(', ')}`)
  return names
}

function choosePeers(names) {
  const installed = names.length > 0 ? locatePeers() : {}
  for (const name of names) if (!installed[name]) progress(`${name} has no build for this system, and is left out`)
  return Object.fromEntries(Object.entries(installed).filter(([name]) => names.includes(name)))
}

function describeSetting(peerFiles) {
  return {
    date: new Date().toISOString(),
    cpu: cpus()[0]?.model.trim(),
    cores: availableParallelism(),
    system: `${process.platform}-${process.arch}`,
    node: process.versions.node,
    peers: peerVersions(Object.keys(peerFiles)),
  }
}

/** Returns a function that gives the session for a tree, and lists each tree only once. */
function sessionOpener(options) {
  const sessions = new Map()
  return async (tree) => {
    if (!sessions.has(tree)) {
      const session = new Session({ ...options, root: locateTree(tree) })
      await session.survey().finally(() => session.cleanUp())
      sessions.set(tree, session)
    }
    return sessions.get(tree)
  }
}

/** A failure ends its table, but keeps the rows before it, and the run goes on. */
async function measureTable(name, { title, note, rows }, session) {
  const tree = basename(session.root)
  progress(`${title} (${tree})`)
  const start = Date.now()
  const table = { name, title, tree, files: session.paths.length, note, rows: [] }
  try {
    for await (const row of rows(session)) {
      if (row) table.rows.push({ ...row, ratio: ratioOf(row), met: metTarget(row) })
    }
  } catch (error) {
    table.failed = true
    table.note = `**This table failed before its end.** ${note ?? ''}`.trim()
    fail(error)
  } finally {
    await session.cleanUp()
  }
  progress(`  (${Math.round((Date.now() - start) / 1000)} s)\n`)
  return table
}

async function rank() {
  const { ranking } = await import('./ranking/index.mjs')
  const { misses: _, ...figures } = await ranking()
  console.log()
  return figures
}

async function main() {
  const options = parseCommandLine()
  if (options.help) return console.log(USAGE)
  if (options.tables.every((name) => name === 'ranking')) return rank()

  const peerFiles = choosePeers(options.peers)
  const openSession = sessionOpener({ peerFiles, only: options.only, runs: options.runs })
  const setting = describeSetting(peerFiles)
  const out = options.out ?? join(RESULTS, `${setting.date.replaceAll(':', '-')}.json`)
  mkdirSync(dirname(out), { recursive: true })
  console.log(formatSetting(setting))

  const results = { setting, isPartial: options.isPartial, tables: [] }
  // Results are saved after each table, so that a run that is cut short keeps what it measured.
  const save = () => writeFileSync(out, `${JSON.stringify(results, null, 2)}\n`)
  for (const name of options.tables) {
    if (name === 'ranking') {
      results.ranking = await rank().catch(fail)
      save()
      continue
    }
    const definition = await import(`./tables/${name}.mjs`)
    for (const tree of options.tree === undefined ? definition.trees : [options.tree]) {
      const session = await openSession(tree).catch(fail)
      const table = session && (await measureTable(name, definition, session))
      if (!table?.rows.length) continue
      results.tables.push(table)
      console.log(formatTable(table))
      save()
    }
  }

  const rows = results.tables.flatMap(({ tree, rows }) => rows.map((row) => ({ ...row, tree })))
  if (rows.length === 0 && process.exitCode) return
  if (rows.length === 0) throw new BenchError(`--only: no row's name matches ${options.only}`)
  if (results.ranking) rows.push({ name: 'ranking', met: results.ranking.met })
  const disagreements = formatDisagreements(rows)
  console.log([formatSummary(rows), ...disagreements].join('\n\n'))
  progress(`\nSaved ${out}`)
  if (disagreements.length > 0) process.exitCode ||= 1
}

main().catch(fail)
