// The regex dialect.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { grepIn, grepLines, makeTree, pathsOf } from '../support/index.mjs'

const textsOf = (result) => result.matches.map(({ line }) => line)

/** Tests `[pattern, matching lines, options]` cases on one file of `lines`. */
function finds(title, lines, cases) {
  describe(title, () => {
    const tree = makeTree({ f: `${lines.join('\n')}\n` })
    for (const [pattern, expected, options] of cases) {
      test(`${JSON.stringify(pattern)} ${JSON.stringify(options) ?? ''}`, async () => {
        const result = await grepIn(tree, pattern, options)
        assert.deepEqual(textsOf(result), expected)
        assert.equal(result.patternUsed, undefined)
      })
    }
  })
}

finds(
  'Rust syntax',
  ['aab', 'a.b', '', 'x 12', 'λόγος', 'a\\nb'],
  [
    ['a{2}b', ['aab']],
    ['^a.b$', ['aab', 'a.b']],
    ['^$', ['']],
    ['', ['aab', 'a.b', '', 'x 12', 'λόγος', 'a\\nb']],
    ['[[:alpha:]]\\s\\d{1,2}$', ['x 12']],
    ['^\\p{Greek}+$', ['λόγος']],
    ['\\x{3bb}\\w{4}', ['λόγος']],
    ['(?i)(?P<name>A)AB', ['aab']],
    ['b\\s+a', []],
    ['b[^x]a', []],
    ['a\\\\nb', ['a\\nb']],
  ],
)

finds(
  'several patterns',
  ['one', 'two', 'one two', 'TWO', 'aa', 'bb'],
  [
    [
      ['two', 'one'],
      ['one', 'two', 'one two'],
    ],
    [
      ['(?i)ONE', 'TWO'],
      ['one', 'one two', 'TWO'],
    ],
    [
      ['(a)\\1', '(b)\\1'],
      ['aa', 'bb'],
    ],
    [
      ['^t(?=w)', 'bb'],
      ['two', 'bb'],
    ],
    [[], []],
  ],
)

finds(
  'literal',
  ['a.b', 'axb', 'f(x[0]) {', 'C:\\new', 'A.B'],
  [
    ['a.b', ['a.b'], { literal: true }],
    ['f(x[0]) {', ['f(x[0]) {'], { literal: true }],
    ['\\new', ['C:\\new'], { literal: true }],
    [['.B', '(x'], ['f(x[0]) {', 'A.B'], { literal: true }],
    ['a.b', ['a.b', 'A.B'], { literal: true, ignoreCase: true }],
  ],
)

finds(
  'word',
  ['cat', 'concat', 'cat_s', 'écat', 'concat (cat)', 'dogs', 'x -v y', 'x-vy'],
  [
    ['cat', ['cat', 'concat (cat)'], { word: true }],
    ['dog|cat', ['cat', 'concat (cat)'], { word: true }],
    ['dog|dogs', ['dogs'], { word: true }],
    ['-v', ['x -v y'], { word: true, literal: true }],
    ['cat(?!\\))', ['cat'], { word: true }],
  ],
)

finds(
  'case',
  ['kelvin', 'Kelvin', '\u212aelvin', 'ÉTÉ', 'été 1'],
  [
    ['kelvin', ['kelvin']],
    ['KELVIN', ['kelvin', 'Kelvin', '\u212aelvin'], { ignoreCase: true }],
    ['été', ['ÉTÉ', 'été 1'], { ignoreCase: true }],
    ['kel(?=VIN)', ['kelvin', 'Kelvin', '\u212aelvin'], { ignoreCase: true }],
    ['kelvin', ['kelvin', 'Kelvin', '\u212aelvin'], { smartCase: true }],
    ['Kelvin', ['Kelvin'], { smartCase: true }],
    ['É', ['ÉTÉ'], { smartCase: true }],
    ['^\\p{Lu}+$', ['ÉTÉ'], { smartCase: true }],
    ['ét\\S', ['ÉTÉ', 'été 1'], { smartCase: true }],
    ['ét(?=\\S)', ['ÉTÉ', 'été 1'], { smartCase: true }],
  ],
)

finds(
  'look-around and back-references',
  ['foobar', 'foobaz', 'the the end', 'foo', 'bar', '"a" \'b"'],
  [
    ['foo(?!bar)', ['foobaz', 'foo']],
    ['foo(?=bar)', ['foobar']],
    ['(?<=foo)bar', ['foobar']],
    ['(?<!foo)bar', ['bar']],
    ['\\b(\\w+) \\1\\b', ['the the end']],
    ['(?<q>["\'])b\\k<q>', []],
    ['(?<q>["\'])a\\k<q>', ['"a" \'b"']],
    ['^(?!.*[ao]).*$', ['the the end']],
    ['foo(?=\\s)', []],
  ],
)

describe('a brace or parenthesis that cannot be syntax is literal', () => {
  const TEMPLATE = ['$', '{name}'].join('')
  const tree = makeTree({
    f: ['foo(a)', TEMPLATE, 'foobar', 'if (x) {', 'fn main() {}', 'style={{ a }}', 'xx{'].join('\n'),
  })
  for (const [pattern, expected] of [
    ['foo(', ['foo(a)']],
    ['a)', ['foo(a)']],
    ['(foo|bar)(', ['foo(a)']],
    ['foo(|main(', ['foo(a)', 'fn main() {}']],
    [TEMPLATE, [TEMPLATE]],
    ['{name}', [TEMPLATE]],
    ['if \\(x\\) {', ['if (x) {']],
    [' {}', ['fn main() {}']],
    ['={{', ['style={{ a }}']],
    ['x{2}{', ['xx{']],
    ['foo(?!bar)(', ['foo(a)']],
  ]) {
    test(pattern, async () => {
      const { patternUsed, ...mended } = await grepIn(tree, pattern)
      assert.deepEqual(textsOf(mended), expected)
      // What it reports must be a pattern that needs no mending, and means the same.
      assert.deepEqual(await grepIn(tree, patternUsed), mended)
    })
  }
})

describe('a pattern that cannot be used', () => {
  const tree = makeTree({ f: 'text\n' })
  for (const pattern of ['[abc', 'a{3,1}', '\\p{Nope}', 'trailing\\', '[z-a]', '(a)\\2', '*.js']) {
    test(`${pattern} is an error that shows it, and the way out`, async () => {
      await assert.rejects(grepIn(tree, ['fine', pattern]), (error) => {
        assert.equal(error.code, 'ERR_INVALID_PATTERN')
        assert.ok(error.message.includes(pattern), error.message)
        assert.match(error.message, /literal|escape/i)
        return true
      })
    })
  }

  test('is an error even where there is no file to search', async () => {
    await assert.rejects(grepIn(makeTree(), '[abc'), { code: 'ERR_INVALID_PATTERN' })
  })

  test('a line break without multiline is an error that says so', async () => {
    for (const [pattern, options] of [['a\\nb'], ['a\nb'], ['a\\x0ab'], ['a\nb', { literal: true }], ['a\\n(?=b)']]) {
      await assert.rejects(grepIn(tree, pattern, options), { code: 'ERR_INVALID_PATTERN', message: /multiline/ })
    }
  })
})

test('a file that defeats the fallback engine is tooComplex, and the others are searched', async () => {
  const tree = makeTree({ hard: `${'a'.repeat(5000)}!b\n`, ok: 'aab\n' })
  const result = await grepIn(tree, '^(a+)+\\1b')
  assert.deepEqual(pathsOf(result), ['ok'])
  assert.deepEqual(result.skipped, [{ reason: 'tooComplex', count: 1, paths: ['hard'] }])
})

describe('multiline', () => {
  const tree = makeTree({ f: 'one\nfn a() {\n  body\n}\ntwo\nfn b() {}\n' })
  const lines = (pattern, options) => grepLines(tree, pattern, { multiline: true, ...options })

  test('a match is one row, at its first line, that holds all its lines', async () => {
    assert.deepEqual(await lines('\\(\\) \\{[^}]*\\}'), ['f:2:fn a() {\n  body\n}', 'f:6:fn b() {}'])
    assert.deepEqual(await lines('{\n  bo', { literal: true }), ['f:2:fn a() {\n  body'])
    assert.deepEqual(await lines('(?s)one.*?body'), ['f:1:one\nfn a() {\n  body'])
  })

  test('^ and $ still match at each line, and a final line break takes no further line', async () => {
    assert.deepEqual(await lines('^\\}$\\n^two$'), ['f:4:}\ntwo'])
    assert.deepEqual(await lines('one\\n'), ['f:1:one'])
  })

  test('matches on neighbouring lines are rows of their own', async () => {
    assert.deepEqual(await lines('^fn a.*\\n.*|^\\}\\n.*'), ['f:2:fn a() {\n  body', 'f:4:}\ntwo'])
  })

  test('look-around sees other lines', async () => {
    assert.deepEqual(await lines('(?<=two\\n)fn'), ['f:6:fn b() {}'])
  })

  test('limits and counts go by rows, not their lines', async () => {
    assert.equal((await grepIn(tree, '\\{[^}]*\\}', { multiline: true, mode: 'count' })).matches[0].matchCount, 2)
    assert.deepEqual(await lines('\\{[^}]*\\}', { maxCount: 1 }), ['f:2:fn a() {\n  body\n}'])
  })
})
