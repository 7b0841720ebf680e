// Each stated limit is refused, and hostile input costs little.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { closeSync, openSync, writeSync } from 'node:fs'
import { afterEach, describe, test } from 'node:test'
import { fuzzyFind, glob, grep } from '@pi/natives'
import {
  EVERYTHING,
  globPaths,
  inNewProcess,
  linesOf,
  link,
  makeTree,
  nodeOnly,
  numbered,
  resetCache,
  searches,
} from '../support/index.mjs'

const KIB = 1024
const MIB = KIB * KIB
const tree = makeTree({ 'a.txt': 'text\n', ['a'.repeat(200)]: `${'a'.repeat(5000)}\n` })
const path = tree.root
const exceeded = (message) => ({ code: 'ERR_LIMIT_EXCEEDED', message })

afterEach(() => resetCache())

test('a pattern may have 64 KiB, and no more', async () => {
  const calls = [
    (text) => glob({ path, pattern: text }),
    (text) => glob({ path, pattern: 'none', exclude: text }),
    (text) => grep({ path, pattern: text }),
    (text) => grep({ path, pattern: text, literal: true }),
    (text) => grep({ path, pattern: 'text', glob: text }),
  ]
  for (const call of calls) {
    assert.deepEqual((await call('x'.repeat(64 * KIB))).matches, [])
    await assert.rejects(call('x'.repeat(64 * KIB + 1)), exceeded(/64 KiB|65,?536/))
  }
})

test('a glob may have 10,000 brace expansions, and no more', async () => {
  assert.deepEqual((await glob({ path, pattern: '{0,1,2,3,4,5,6,7,8,9}'.repeat(4) })).matches, [])
  for (const pattern of ['{a,b}'.repeat(14), '{0..10000}']) {
    await assert.rejects(glob({ path, pattern }), exceeded(/10,?000/))
  }
})

test('a query may have 1,024 characters, and no more', async () => {
  for (const character of ['x', '😀']) {
    assert.deepEqual((await fuzzyFind({ path, query: character.repeat(1024) })).matches, [])
    await assert.rejects(fuzzyFind({ path, query: character.repeat(1025) }), exceeded(/1,?024/))
  }
})

test('an ignore file over 16 MiB is refused, not passed over', async () => {
  const { root } = makeTree({ 'sub/.gitignore': `*\n${'#'.repeat(16 * MIB)}`, 'sub/a': '' })
  for (const cache of [false, true]) await assert.rejects(glob({ path: root, pattern: '*', cache }), exceeded(/16 MiB/))
  assert.equal((await glob({ path: root, pattern: 'a', gitignore: false })).totalMatches, 1)
})

test('a scan may have maxPaths paths, and no more', async () => {
  const { root } = makeTree(numbered(10, (n) => `d${n}/f`))
  for (const [operation, everything] of Object.entries(EVERYTHING)) {
    for (const cache of [false, true]) {
      const search = () => searches[operation]({ ...everything, path: root, cache })
      resetCache({ maxPaths: 20 })
      await search()
      resetCache({ maxPaths: 19 })
      await assert.rejects(search(), exceeded(/maxPaths/))
    }
  }
})

const canCapMemory = { skip: nodeOnly.skip || (spawnSync('prlimit', ['--version']).status !== 0 && 'needs prlimit') }

describe('under a cap on memory', canCapMemory, () => {
  /** A cap leaves 128 MiB for Node's own start. What a newer Node reserves beyond that is not counted. */
  function capOf(mebibytes) {
    const { stdout } = spawnSync(process.execPath, ['-p', 'fs.readFileSync("/proc/self/status", "utf8")'])
    const atStart = /VmData:\s*(\d+) kB/.exec(stdout)[1] * 1024
    return ['prlimit', `--data=${mebibytes * MIB + Math.max(0, atStart - 128 * MIB)}`]
  }

  /** The code that each call rejects with, or `'answered'`. */
  function outcomesUnderCap(mebibytes, calls, env) {
    const run = async (natives, calls) => {
      const outcomes = []
      for (const [operation, options] of calls) {
        const search = natives[operation]({ ...options, timeoutMs: 60_000 })
        outcomes.push(
          await search.then(
            () => 'answered',
            (error) => error.code,
          ),
        )
      }
      return outcomes
    }
    return inNewProcess(run, calls, { env, wrapper: capOf(mebibytes) })
  }

  /** Writes `chunk` `count` times, then `tail`. */
  function writeLarge(file, { chunk, count, tail }) {
    const descriptor = openSync(file, 'w')
    for (const part of [...Array(count).fill(Buffer.from(chunk)), tail]) writeSync(descriptor, part)
    closeSync(descriptor)
  }

  test('globs that would expand without bound are refused', async () => {
    const patterns = ['{a,b}'.repeat(10_000), '{1..99999999999}', '{1..9999}{1..9999}', `${'{a,b}'.repeat(60)}{}`]
    const outcomes = await outcomesUnderCap(
      768,
      patterns.map((pattern) => ['glob', { path, pattern }]),
    )
    assert.deepEqual(
      outcomes,
      patterns.map(() => 'ERR_LIMIT_EXCEEDED'),
    )
  })

  test('hostile patterns within the limits get an answer or a refusal', async () => {
    const globs = [
      '{'.repeat(60_000),
      `${'{a,'.repeat(9000)}b`,
      '['.repeat(60_000),
      '**/'.repeat(20_000),
      `${'*a'.repeat(100)}b`,
      '?'.repeat(60_000),
      '{a,b}'.repeat(13) + '*x'.repeat(30_000),
    ]
    const regexes = [
      '('.repeat(60_000),
      `${'('.repeat(30_000)}a${')'.repeat(30_000)}`,
      `${'(?='.repeat(15_000)}a${')'.repeat(15_000)}`,
      '['.repeat(60_000),
      '{'.repeat(60_000),
      '((a{1000}){1000}){1000}',
      '(\\w{500}){500}(?=x)',
      '\\pL'.repeat(20_000),
      '(a*)*\\1b',
    ]
    const calls = [
      ...globs.map((pattern) => ['glob', { path, pattern }]),
      ...regexes.map((pattern) => ['grep', { path, pattern }]),
      ['fuzzyFind', { path, query: 'a '.repeat(512) }],
      ['fuzzyFind', { path, query: 'a'.repeat(1024), positions: true }],
    ]
    for (const [index, outcome] of (await outcomesUnderCap(768, calls)).entries()) {
      const shown = JSON.stringify(calls[index]).replace(path, '').slice(0, 80)
      assert.match(outcome, /^(answered|ERR_LIMIT_EXCEEDED|ERR_INVALID_PATTERN)$/, `${outcome} for ${shown}`)
    }
  })

  test('links that multiply the paths without a loop are stopped by maxPaths', async () => {
    const fan = makeTree()
    for (let level = 0; level < 30; level++) {
      for (const name of 'abcd') fan.write(`${level}/${name}`, link(`../${level + 1}`))
    }
    const calls = Object.entries(EVERYTHING).map(([operation, options]) => [
      operation,
      { ...options, path: fan.path('0'), followLinks: true },
    ])
    const outcomes = await outcomesUnderCap(768, calls, { FS_SCAN_MAX_PATHS: '20000' })
    assert.deepEqual(outcomes, Array(3).fill('ERR_LIMIT_EXCEEDED'))
  })

  test('a result over 5,000,000 rows is refused, and its count is not', async () => {
    const large = makeTree({ 'lines.txt': 'x\n'.repeat(5_000_001) })
    const options = { path: large.root, pattern: 'x' }
    const calls = [options, { ...options, mode: 'count' }, { ...options, maxCount: 10 }].map((call) => ['grep', call])
    assert.deepEqual(await outcomesUnderCap(2048, calls), ['ERR_LIMIT_EXCEEDED', 'answered', 'answered'])
  })

  test('a result over 512 MiB is refused before it fills the memory', async () => {
    // Hard links give 4 GiB of matching lines in 16 MiB of disk.
    const large = makeTree({ first: `${'x'.repeat(MIB - 1)}\n`.repeat(16) })
    for (const name of numbered(255, (n) => `copy${n}`)) large.hardLink('first', name)
    assert.deepEqual(await outcomesUnderCap(2048, [['grep', { path: large.root, pattern: 'x' }]]), [
      'ERR_LIMIT_EXCEEDED',
    ])
  })

  test('only a line over 256 MiB is tooLarge, or with multiline a file', async () => {
    const large = makeTree({ 'ok.txt': 'needle\n' })
    const search = async (natives, options) => {
      const { matches, skipped } = await natives.grep(options)
      return { matches, skipped }
    }
    const capped = (options) =>
      inNewProcess(search, { path: large.root, pattern: 'needle', ...options }, { wrapper: capOf(1536) })
    const refused = {
      matches: [{ path: 'ok.txt', lineNumber: 1, line: 'needle' }],
      skipped: [{ reason: 'tooLarge', count: 1, paths: ['big.txt'] }],
    }

    writeLarge(large.path('big.txt'), { chunk: 'x'.repeat(MIB), count: 257, tail: 'needle\n' })
    assert.deepEqual(await capped(), refused)

    writeLarge(large.path('big.txt'), { chunk: `${'x'.repeat(MIB - 1)}\n`, count: 257, tail: 'needle\n' })
    assert.deepEqual(linesOf(await capped()), ['big.txt:258:needle', 'ok.txt:1:needle'])
    assert.deepEqual(await capped({ multiline: true, pattern: 'needle|a\\nb' }), refused)
    large.remove('big.txt')
  })
})

test('thousands of globs with wildcards take little memory', async () => {
  const names = numbered(200, (n) => `some_component_${n}_${(n * 7919).toString(36)}.test.ts`)
  const tree = makeTree([...names, 'no_digits.ts'])
  const before = process.resourceUsage().maxRSS
  for (const pattern of ['*{0..9998}?*.ts', '*{0..99}?*.ts']) assert.deepEqual(await globPaths(tree, pattern), names)
  assert.ok(process.resourceUsage().maxRSS - before < 200_000)
})
