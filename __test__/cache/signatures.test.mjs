// A signature may rule a file out, but never hides a match.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { grep } from '@pi/natives'
import {
  assertSame,
  inOtherProcess,
  letStampsAge,
  linesOf,
  makeTree,
  measure,
  numbered,
  outcomeOf,
  resetCache,
  seededRandom,
} from '../support/index.mjs'

// K, ſ, Å and the three sigmas fold to letters of another length or number.
const LETTERS = [...'abcdeKkSsxyzÅåéÉΣσς\u212a\u212bſ字😀_1 ']
const SAVERS = [
  (text) => text,
  (text) => text,
  (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  (text) => text.replaceAll('\n', '\r'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text.replace(/[^\n -ÿ]/gu, 'é'), 'latin1'),
  (text) => Buffer.concat([Buffer.from(text), Buffer.of(0xff), Buffer.from(text)]),
  (text) => `${text}\0`,
]

/** Options whose pattern is made from a piece of `text`, so that it tends to match there. */
function randomQuery(random, text) {
  const characters = [...text]
  const start = random.int(0, characters.length - 1)
  const piece = characters.slice(start, start + random.int(3, 12))
  const junk = () => random.list(3, 5, () => random.pick([...'qwv'])).join('')
  const ignoreCase = random.chance(0.3)
  const disguises = [
    (c) => `[${c}q]`,
    (c) => `(?:${junk()}|${c})`,
    (c) => `${c}(?:${junk()})?`,
    (c) => `(?:${junk()}){0,2}${c}`,
    (c) => `${c}+`,
    (c) => `(?i:${c.toUpperCase()})`,
    (c) => `${c}(?!${junk()})`,
    (c) => `(?<!${junk()})${c}`,
    (c) => `(?=${c}).`,
    (c) => `\\x{${c.codePointAt(0).toString(16)}}`,
    () => '.',
  ]
  const parts = piece.map((c) => {
    if (c === '\n') return random.pick(['\\n', '\\s+', '\\r?\\n'])
    return random.chance(0.2) ? random.pick(disguises)(c) : ignoreCase ? c.toUpperCase() : c
  })
  const pattern = parts.join('')
  return {
    pattern: random.pick([pattern, pattern, pattern, `${junk()}|${pattern}`, [pattern, junk()]]),
    ignoreCase,
    multiline: piece.includes('\n'),
    binary: random.chance(0.2),
    encoding: random.pick([undefined, undefined, undefined, 'windows-1251', 'windows-1252']),
  }
}

for (let seed = 0; seed < 3; seed++) {
  test(`cached equals uncached for generated regexes and texts, seed ${seed}`, async () => {
    const random = seededRandom(seed)
    const texts = numbered(40, () =>
      random.list(1, 5, () => random.list(4, 30, () => random.pick(LETTERS)).join('')).join('\n'),
    )
    const tree = makeTree(
      Object.fromEntries(texts.map((text, index) => [`f${index}`, SAVERS[index % SAVERS.length](text)])),
    )
    await letStampsAge()
    resetCache()

    const queries = numbered(400, () => ({ path: tree.root, ...randomQuery(random, random.pick(texts)) }))
    const expected = await inOtherProcess(queries.map((options) => ['grep', options]))
    const { filesRead } = await measure(async () => {
      for (const [index, options] of queries.entries()) {
        const outcome = await outcomeOf('grep', { ...options, cache: true })
        assertSame(outcome, { result: expected[index].result }, options)
      }
    })
    assert.ok(expected.filter(({ result }) => result.totalMatches > 0).length > 200, 'most queries should match')
    assert.ok(
      filesRead < 0.75 * queries.length * texts.length,
      `signatures saved too little: ${filesRead} files were read`,
    )
  })
}

test('a match is found wherever it lies in a large file, with its line number and context', async () => {
  // Markers straddle each power of two, and each multiple of 64 KiB, where a block may end.
  const offsets = [...numbered(4, (n) => 4096 << n), ...numbered(40, (n) => 65_536 * (Number(n) + 1))]
  const bytes = Buffer.from('filler line, the same each time\n'.repeat(90_000))
  const markers = offsets.map((offset, index) => {
    bytes.write(`begin${index}q\nend${index}q`, offset - 1 - (index % 12))
    return index
  })
  const tree = makeTree({ large: bytes })
  await letStampsAge()
  resetCache()
  await grep({ path: tree.root, pattern: 'absent', cache: true })

  const lines = bytes.toString().split('\n')
  for (const index of markers) {
    const at = lines.findIndex((line) => line.endsWith(`begin${index}q`))
    const search = (pattern, options) => grep({ path: tree.root, pattern, cache: true, ...options })
    const single = await search(`begin${index}q`, { context: 1 })
    assert.deepEqual(linesOf(single), [`large:${at + 1}:${lines[at]}`])
    assert.deepEqual(
      [single.matches[0].contextBefore[0].line, single.matches[0].contextAfter[0].line],
      [lines[at - 1], lines[at + 1]],
    )
    assert.deepEqual(linesOf(await search(`begin${index}q\\nend${index}q`, { multiline: true })), [
      `large:${at + 1}:${lines[at]}\n${lines[at + 1]}`,
    ])
  }
  assert.equal(
    (await grep({ path: tree.root, pattern: '(?s)begin0q.*end43q', multiline: true, cache: true, mode: 'count' }))
      .filesWithMatches,
    1,
  )
})

test('a grep that stopped early in a file leaves no signature of only that part', async () => {
  const tree = makeTree({ f: `first\n${'filler line\n'.repeat(100_000)}last one\n` })
  await letStampsAge()
  for (const early of [{ mode: 'filesWithMatches' }, { maxCount: 1 }, { maxCountPerFile: 1 }]) {
    resetCache()
    await grep({ path: tree.root, pattern: 'first|filler', cache: true, ...early })
    assert.deepEqual(linesOf(await grep({ path: tree.root, pattern: 'last one', cache: true })), ['f:100002:last one'])
  }
})
