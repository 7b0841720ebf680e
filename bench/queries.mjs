// What the tables search for: fixed queries on a Linux tree, and queries of the same kinds drawn from any other.

import { posix } from 'node:path'
import { seededPicker } from './tree.mjs'
import { BenchError } from './workspace.mjs'

const ABSENT = { pattern: 'zzqqxxyy_none' }
const NO_LITERAL = { pattern: '[A-Z]{12,}_[0-9]{6}' }

const LINUX = {
  rareExtension: '.rs',
  commonExtension: '.c',
  folder: 'kernel/sched',
  fuzzy: ['s', 'sched', 'drvnetintel', 'kernel/sched/core.c', 'i915_gem', 'zzzzqq'],
  commonWord: 'return',
  greps: {
    rare: { pattern: 'tcp_v4_do_rcv' },
    absent: ABSENT,
    regex: { pattern: String.raw`static\s+int\s+\w+_suspend_late\(` },
    'ignoring case': { pattern: 'deadlock detected', ignoreCase: true },
    'many rows': { pattern: 'EXPORT_SYMBOL_GPL' },
    'no literal': NO_LITERAL,
  },
}

/**
 * @param {string[]} paths The tree's files.
 * @param {{ path: string, text: string }[]} samples Some of them, with their text.
 * @returns {typeof LINUX}
 */
export function chooseQueries(paths, samples) {
  if (isLinux(paths)) return LINUX

  const words = byFrequency(samples.flatMap(({ text }) => [...new Set(wordsOf(text, 6))]))
  const extensions = byFrequency(samples.map(({ path }) => posix.extname(path)).filter(isPlain))
  if (words.length === 0 || extensions.length === 0) {
    throw new BenchError('--tree: the folder needs text files, with extensions, to draw queries from')
  }
  const pick = seededPicker(1)
  const rareWords = words.slice(Math.floor(words.length / 2))
  const ofCommonType = samples.map(({ path }) => path).filter((path) => path.endsWith(extensions[0]))
  const file =
    pick(ofCommonType.filter((path) => path.includes('/') && isPlain(path))) ?? posix.basename(ofCommonType[0])
  const { dir, name } = posix.parse(file)
  const wordStarts = file.split('/').map((segment) => segment.slice(0, 3))
  return {
    rareExtension: extensions.at(-1),
    commonExtension: extensions[0],
    folder: dir,
    fuzzy: [...new Set(['s', name.slice(0, 5), wordStarts.join(''), file, name, 'zzzzqq'])],
    commonWord: words[0],
    greps: {
      rare: { pattern: pick(rareWords) },
      absent: ABSENT,
      regex: { pattern: String.raw`\b\w+${pick(rareWords).slice(-5)}\b` },
      'ignoring case': { pattern: pick(rareWords).toLowerCase(), ignoreCase: true },
      'many rows': { pattern: words[1] ?? words[0] },
      'no literal': NO_LITERAL,
    },
  }
}

export function isLinux(paths) {
  return paths.includes('kernel/sched/core.c') && paths.includes('net/ipv4/tcp_ipv4.c')
}

/** The identifiers in `text` that have at least `length` characters. */
function wordsOf(text, length) {
  return text.match(new RegExp(String.raw`\b[A-Za-z]\w{${length - 1},40}\b`, 'g')) ?? []
}

/** Whether `text` has no character that is special in some side's glob dialect. */
function isPlain(text) {
  return /^[\w./-]+$/.test(text)
}

/** The distinct items, commonest first. */
function byFrequency(items) {
  const counts = new Map()
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1)
  return [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a))
}
