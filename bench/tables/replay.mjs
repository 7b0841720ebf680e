import { appendFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { isPlain, wordsOf } from '../queries.mjs'
import { createScratch } from '../scratch.mjs'
import { fastestOf, LIVE, mapValues, rotated } from '../session.mjs'
import { seededPicker } from '../tree.mjs'
import { BenchError } from '../workspace.mjs'

const TASKS = 10
/** Short, so that the hour's pauses can be; longer than a walk, so that no side loses its listing within a step. */
const TTL_MS = 600
const POLICY = { FS_SCAN_CACHE_TTL_MS: TTL_MS, FS_SCAN_EMPTY_RECHECK_MS: TTL_MS / 5 }
const MODES = ['ttl', 'live']

export const title = "F. An agent's working hour"
export const note =
  `Total time spent waiting over ${TASKS} tasks, from an empty cache, in one pass. The hour is compressed: the TTL is ` +
  `${TTL_MS} ms on every side, and the pause before each step is cut to little more than that.`

export async function* rows(session) {
  if (!session.begin("replay of an agent's working hour")) return
  const { pi, rg } = session.peers(POLICY)
  const ours = { ttl: session.ours(POLICY), live: session.ours({ ...POLICY, ...LIVE }) }
  const steps = await play(
    session,
    Object.entries({ ...ours, pi, rg }).filter(([, side]) => side),
  )

  for (const mode of MODES) {
    yield { ...total(steps, mode), name: `the whole hour, \`'${mode}'\``, headline: `an agent's hour, '${mode}'` }
    for (const kind of new Set(steps.map((step) => step.kind))) {
      const ofKind = steps.filter((step) => step.kind === kind)
      const { unit, ours, peers, against } = total(ofKind, mode)
      yield { name: `of which ${ofKind.length} ${kind}, \`'${mode}'\``, unit, ours, peers, against }
    }
  }
}

/** Each side takes each step in turn, so that a step's edits are made once and all sides see the same tree. */
async function play(session, sides) {
  await Promise.all(sides.map(([, side]) => side.start()))
  const lastCall = {}
  const played = []
  for (const { kind, calls } of script(session)) {
    const [ms, found] = [{}, {}]
    for (const [name, side] of rotated(sides, played.length)) {
      if (name in lastCall) await sleep(Math.max(0, lastCall[name] + TTL_MS * 1.1 - performance.now()))
      const reply = await side.time(calls, true)
      lastCall[name] = performance.now()
      ms[name] = reply.ms
      found[name] = reply.value
    }
    const { ttl, live, ...peers } = found
    const check = (rows) => session.check(calls.at(-1), { ours: rows, ...peers }, 'ours')
    played.push({ kind, ms, checks: mapValues({ ttl, live }, check) })
  }
  return played
}

/** The steps of the hour. A step's edits are made when it is asked for. */
function* script({ root, samples, queries }) {
  const pick = seededPicker(2)
  const usable = samples.filter(({ path, text }) => isPlain(path) && posix.extname(path) && namesIn(text).length > 0)
  if (usable.length === 0) throw new BenchError('--tree: the replay needs source files to draw its tasks from')
  const grep = (pattern, options) => ['grep', { pattern, cache: true, ...options }]
  const glob = (pattern) => ['glob', { pattern, cache: true }]

  for (let task = 0; task < TASKS; task++) {
    const { path, text } = pick(usable)
    const { dir: folder, name, base, ext } = posix.parse(path)
    const symbol = () => pick(namesIn(text))
    const newName = `${symbol()}_v${task}`

    yield { kind: 'mentions, typed key by key', calls: [['mention', base.slice(0, 10)]] }
    yield { kind: 'greps of the tree', calls: [grep(symbol())] }
    yield { kind: 'globs', calls: [glob(`**/*${name}*`)] }
    yield { kind: 'greps of a folder', calls: [grep(queries.commonWord, { folder })] }
    yield { kind: 'greps of the tree', calls: [grep(symbol().toLowerCase(), { ignoreCase: true })] }

    const file = createScratch(join(root, folder), ext, text)
    yield { kind: 'searches after a write', calls: [['invalidate', file], glob(posix.join(folder, `*${ext}`))] }
    appendFileSync(file, `\n${newName}();\n`)
    yield { kind: 'searches after a write', calls: [['invalidate', file], grep(newName, { folder })] }
    appendFileSync(file, `${newName}(1);\n`)
    yield { kind: 'searches after a write', calls: [['invalidate', file], grep(String.raw`\b${newName}\(`)] }
  }
}

/** Identifiers long enough to be worth a search. */
function namesIn(text) {
  return [...new Set(wordsOf(text, 12))]
}

function total(steps, mode) {
  const sum = (amount) => steps.reduce((all, step) => all + amount(step), 0)
  const names = Object.keys(steps[0].ms).filter((name) => !MODES.includes(name))
  const peers = Object.fromEntries(names.sort().map((name) => [name, sum((step) => step.ms[name])]))
  return {
    unit: 'ms',
    ours: sum((step) => step.ms[mode]),
    peers,
    against: fastestOf(peers),
    rowCount: sum((step) => step.checks[mode].rowCount ?? 0),
    differences: merged(steps.flatMap((step) => step.checks[mode].differences ?? [])),
  }
}

function merged(differences) {
  const groups = new Map()
  for (const one of differences) {
    const key = `${one.peer} ${one.direction} ${one.reason}`
    groups.set(key, { ...one, count: one.count + (groups.get(key)?.count ?? 0) })
  }
  return [...groups.values()]
}
