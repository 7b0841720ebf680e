// Generated trees and patterns, and this project's own source, with ripgrep as the oracle.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { test } from 'node:test'
import { grep } from '@pi/natives'
import { rgPath } from '@vscode/ripgrep'
import {
  assertSame,
  byBytes,
  letStampsAge,
  makeRepo,
  projectRoot,
  resetCache,
  seededRandom,
} from '../support/index.mjs'

const FLAGS = {
  literal: '--fixed-strings',
  word: '--word-regexp',
  ignoreCase: '--ignore-case',
  smartCase: '--smart-case',
}
const VALUES = { type: '--type', contextBefore: '--before-context', contextAfter: '--after-context' }

/** Each line that ripgrep prints, in path order: matching lines with their ranges, context lines without. */
function ripgrepLines(options) {
  const args = ['--json', '--no-config', '--hidden', '--glob=!.git']
  for (const [option, flag] of Object.entries(FLAGS)) if (options[option]) args.push(flag)
  for (const [option, flag] of Object.entries(VALUES)) if (options[option]) args.push(`${flag}=${options[option]}`)
  for (const pattern of [options.pattern].flat()) args.push(`--regexp=${pattern}`)
  const { status, stdout, stderr } = spawnSync(rgPath, [...args, '.'], {
    cwd: options.path,
    env: process.env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  })
  assert.ok(status === 0 || status === 1, stderr)

  const events = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
  return events
    .filter(({ type }) => type === 'match' || type === 'context')
    .map(({ type, data }) => {
      const inUtf16 = (offset) => Buffer.from(data.lines.text).toString('utf8', 0, offset).length
      return {
        path: data.path.text.slice(2).replaceAll('\\', '/'),
        lineNumber: data.line_number,
        line: data.lines.text.replace(/\r?\n$/, ''),
        ...(type === 'match' && { ranges: data.submatches.map(({ start, end }) => [inUtf16(start), inUtf16(end)]) }),
      }
    })
    .sort((a, b) => byBytes(a.path, b.path) || a.lineNumber - b.lineNumber)
}

function ownLines({ matches }) {
  return matches.flatMap(({ path, lineNumber, line, ranges, contextBefore = [], contextAfter = [] }) =>
    [...contextBefore, { lineNumber, line, ranges }, ...contextAfter].map((row) => ({ path, ...row })),
  )
}

/** Resolves to the number of matching lines. */
async function assertAsRipgrep(options) {
  const lines = ripgrepLines(options)
  const matching = lines.filter(({ ranges }) => ranges)
  const counts = {}
  for (const { path } of matching) counts[path] = (counts[path] ?? 0) + 1

  // The cached calls come first, so that they use the signatures which earlier patterns left.
  for (const cache of [true, false]) {
    const call = { ...options, cache, ranges: true }
    assertSame(ownLines(await grep(call)), lines, call)
    const counted = await grep({ ...call, mode: 'count' })
    assertSame(Object.fromEntries(counted.matches.map((row) => [row.path, row.matchCount])), counts, call)
    assert.equal(counted.totalMatches, matching.length)
  }
  return matching.length
}

const WORDS = [
  'alpha',
  'Alpha',
  'ALPHABET',
  'beta',
  'beta_2',
  'gamma',
  'kelvin',
  '\u212aelvin',
  'straße',
  'ſtop',
  'stop',
  'ΣΟΦΟΣ',
  'σοφος',
  'été',
  '日本語',
  '😀',
  '42',
  '2024',
  'a.b',
  'f(x)',
]
const ATOMS = ['\\w+', '\\d{2,}', '[a-f]+', '[^a-z ]', '\\s', '.', '\\p{Lu}', '\\W']

function randomRegex(random, depth = 0) {
  const word = () => [...random.pick(WORDS)].slice(0, random.int(2, 9)).join('').replace(/[.()]/g, '\\$&')
  const group = () => (depth < 2 ? `(${random.list(1, 3, () => randomRegex(random, depth + 1)).join('|')})` : word())
  const required = () => random.pick([word, word, word, group, () => random.pick(ATOMS), () => `(?i:${word()})`])()
  const optional = () =>
    random.pick([() => '', () => '', () => '.*', () => ' ?', () => `${group()}?`, () => `${group()}*`, () => '\\b'])()
  const body = random.list(1, 2, () => required() + optional()).join('')
  return depth > 0 ? body : random.pick(['', '', '', '^', '\\b']) + body + random.pick(['', '', '', '$'])
}

for (let seed = 0; seed < 3; seed++) {
  test(`generated patterns give ripgrep's rows, ranges, context and counts, seed ${seed}`, async () => {
    const random = seededRandom(seed)
    const tree = makeRepo({ '.gitignore': '*.log\n', 'src/.ignore': 'f1*\n' })
    for (let index = 0; index < 60; index++) {
      // Few words in each file, so that signatures rule some out.
      const words = random.list(1, 4, () => random.pick(WORDS))
      const lines = random.list(0, 12, () =>
        random.list(0, 4, () => random.pick(words)).join(random.pick([' ', ' ', '', '-', '\t'])),
      )
      const path = `${random.pick(['', 'src/', 'src-b/', 'src/deep/', '.hidden/'])}f${index}.${random.pick(['js', 'rs', 'txt', 'log'])}`
      tree.write(path, lines.join('\n') + random.pick(['\n', '\n', '']))
    }
    await letStampsAge()
    resetCache()

    let answered = 0
    for (let round = 0; round < 80; round++) {
      const literal = random.chance(0.15)
      const found = await assertAsRipgrep({
        path: tree.root,
        pattern: random.list(1, random.pick([1, 1, 3]), () => (literal ? random.pick(WORDS) : randomRegex(random))),
        literal,
        word: random.chance(0.2),
        ...random.pick([{}, {}, { ignoreCase: true }, { smartCase: true }]),
        type: random.pick([undefined, undefined, undefined, 'js', 'rust']),
        contextBefore: random.pick([0, 0, 1, 3]),
        contextAfter: random.pick([0, 0, 1, 2]),
      })
      if (found > 0) answered++
    }
    assert.ok(answered > 30, 'many patterns should match something')
  })
}

test("real source gives ripgrep's rows", async () => {
  resetCache()
  for (const options of [
    { pattern: 'export (async )?function \\w+\\(' },
    { pattern: 'cache', word: true, ignoreCase: true, contextAfter: 2 },
    { pattern: '[A-Z]{3,}_[A-Z]+', contextBefore: 1 },
    { pattern: ['?.', '??'], literal: true, type: 'ts' },
  ]) {
    assert.ok((await assertAsRipgrep({ path: join(projectRoot, 'packages'), ...options })) > 0)
  }
})
