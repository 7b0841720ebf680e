// Whether two sides found the same rows. A row is a path, with a line number or a value where the work has one.

import { spawnSync } from 'node:child_process'
import { lstatSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const MiB = 2 ** 20

const largerThan = (bytes) => (file) => lstatSync(file).size > bytes
const hasNul = (file) => readFileSync(file).includes(0)

/**
 * The known ways in which a peer's rows differ from ours. Each is checked against the disk for the file at hand, and
 * covers only its own direction: rows that the peer `lacks`, or rows that it `adds`.
 */
const ALLOWANCES = [
  { peer: 'pi', operation: 'grep', lacks: largerThan(4 * MiB), reason: 'in files over 4 MiB' },
  { peer: 'fff', operation: 'grep', lacks: largerThan(10 * MiB), reason: 'in files over 10 MiB' },
  { operation: 'grep', lacks: hasNul, adds: hasNul, reason: 'in binary files' },
  { peer: 'fff', operation: 'glob', lacks: (file) => !lstatSync(file).isFile(), reason: 'folders or links' },
  { peer: 'rg', operation: 'glob', lacks: (file) => !lstatSync(file).isFile(), reason: 'folders or links' },
  { peer: 'fff', operation: 'glob', adds: (_, path) => /(^|\/)\./.test(path), reason: 'hidden files' },
  { peer: 'fff', adds: (_, path) => /(^|\/)node_modules\//.test(path), reason: 'in node_modules' },
  { peer: 'rg', operation: 'glob', adds: isIgnored, reason: 'ignored files' },
]

function isIgnored(_, path, root) {
  return spawnSync('git', ['check-ignore', '--quiet', '--no-index', '--', path], { cwd: root }).status === 0
}

/**
 * @param {{ root: string, peer: string, call: [string, any] }} work
 * @returns {{ peer: string, direction: 'lacks' | 'adds', reason?: string, count: number, examples: string[] }[]}
 *   One without a `reason` is a real disagreement.
 */
export function differences({ root, peer, call: [operation, options] }, ours, theirs) {
  const allowances = ALLOWANCES.filter(
    (one) => (one.peer ?? peer) === peer && (one.operation ?? operation) === operation,
  )
  const cutByLimit = ours.length === options?.maxCount && theirs.length === ours.length
  const groups = new Map()

  for (const [direction, rows] of Object.entries({ lacks: without(ours, theirs), adds: without(theirs, ours) })) {
    const reasons = new Map()
    for (const row of rows) {
      const [path, line] = row
      const file = join(root, path)
      if (!reasons.has(path))
        reasons.set(path, allowances.find((one) => holds(one[direction], file, path, root))?.reason)
      const isOtherMatch = cutByLimit && holds(lineHolds, file, line, options.pattern)
      const reason = isOtherMatch ? 'true matches, as it takes files in another order' : reasons.get(path)

      const key = `${direction} ${reason}`
      if (!groups.has(key)) groups.set(key, { peer, direction, reason, count: 0, examples: [] })
      const group = groups.get(key)
      if (group.count++ < 3) group.examples.push(row.join(':'))
    }
  }
  return [...groups.values()]
}

/** `rows` less `others`. A row that is given twice must be in `others` twice. */
function without(rows, others) {
  const spare = new Map()
  for (const key of others.map(String)) spare.set(key, (spare.get(key) ?? 0) + 1)
  return rows.filter((row) => {
    const count = spare.get(String(row)) ?? 0
    spare.set(String(row), count - 1)
    return count <= 0
  })
}

function lineHolds(file, lineNumber, word) {
  return readFileSync(file, 'utf8').split('\n')[lineNumber - 1].includes(word)
}

/** A row whose file cannot be read has no excuse. */
function holds(test, ...args) {
  try {
    return test?.(...args)
  } catch {
    return false
  }
}
