// Patterns that were written for PCRE, or that are not regexes at all.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { grep } from '@pi/natives'
import { grepIn, makeTree } from '../support/index.mjs'

const textsOf = (result) => result.matches.map(({ line }) => line)

describe('the syntax of PCRE', () => {
  const lines = ['a.b', 'axb', 'f(x[0]) {', 'key \t= 1', 'key\u00a0= 2', 'key= 3', 'sea otter', '\x1b[0m', 'e\u0301']
  const tree = makeTree({ f: `${lines.join('\n')}\n` })
  for (const [pattern, expected, options] of [
    ['\\Qa.b\\E', ['a.b']],
    ['^\\Qf(x[0]\\E\\) \\{', ['f(x[0]) {']],
    ['\\Q[0]) {', ['f(x[0]) {']],
    ['a[\\Q.]\\E]b', ['a.b']],
    ['key\\h+=', ['key \t= 1', 'key\u00a0= 2']],
    ['key[\\h_]+=', ['key \t= 1', 'key\u00a0= 2']],
    ['(?<=key)\\h+=', ['key \t= 1', 'key\u00a0= 2']],
    ['key\\H', ['key= 3']],
    ['^a\\V\\N\\Z', ['a.b', 'axb']],
    ['a\\.b\\Raxb', ['a.b\naxb'], { multiline: true }],
    ['^\\X\\Z', ['e\u0301'], { multiline: true }],
    ['\\e\\[', ['\x1b[0m']],
    ['\\033\\o{133}', ['\x1b[0m']],
    ['\\cI=', ['key \t= 1']],
    ['sea(?# a comment) otter', ['sea otter']],
    ['^.{,10}otter', ['sea otter']],
    ['^.{,3}otter', []],
  ]) {
    test(pattern, async () => {
      const { patternUsed, ...result } = await grepIn(tree, pattern, options)
      assert.deepEqual(textsOf(result), expected)
      assert.deepEqual(await grepIn(tree, patternUsed, options), result)
    })
  }
})

describe('a pattern that is not a valid regex', () => {
  const TEXTS = ['arr[0', '*ptr', '?opt', 'fn(a, [b)', 'C:\\Users', 'App\\Request']
  const tree = makeTree({ f: `${TEXTS.map((text) => `x ${text};`).join('\n')}\n`, other: 'ptr opt arr0\n' })
  const refusal = { code: 'ERR_INVALID_PATTERN', message: /^regex( parse)? error/i }

  for (const text of TEXTS) {
    test(`${text} is searched as text where it occurs, and is an error elsewhere`, async () => {
      const { patternUsed, ...result } = await grepIn(tree, text)
      assert.deepEqual(textsOf(result), [`x ${text};`])
      assert.deepEqual(await grepIn(tree, patternUsed), result)
      await assert.rejects(grepIn(tree, text, { glob: 'other' }), refusal)
      await assert.rejects(grep({ path: tree.path('other'), pattern: text }), refusal)
    })
  }

  test('leaves the valid patterns beside it as regexes, and does not hide behind their rows', async () => {
    const result = await grepIn(tree, ['^p.r', '*ptr', 'arr[0'])
    assert.deepEqual(textsOf(result), ['x arr[0;', 'x *ptr;', 'ptr opt arr0'])
    assert.equal(result.patternUsed, '^p.r|\\*ptr|arr\\[0')
    await assert.rejects(grepIn(tree, ['^p.r', '*ptr', '*absent']), refusal)
  })

  test('keeps the other options, even where they leave no row', async () => {
    assert.deepEqual(textsOf(await grepIn(tree, '*PTR', { ignoreCase: true })), ['x *ptr;'])
    const { matches, totalMatches } = await grepIn(tree, '*ptr', { offset: 1 })
    assert.deepEqual([matches, totalMatches], [[], 1])
  })

  test('is not read as text if it is valid, but needs multiline', async () => {
    await assert.rejects(grepIn(makeTree({ f: 'a\\nb' }), 'a\\nb'), { ...refusal, message: /multiline/ })
  })
})
