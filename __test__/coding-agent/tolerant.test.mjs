// `tolerant`: old text that a model copied with small differences.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { applyPatch, replaceInFile } from '@pi/natives/coding-agent'
import { makeTree } from '../support/index.mjs'
import { assertRefused, patchOf, textOf } from './disk.mjs'

const side = (lines, dropped) => lines.flatMap((line) => (line[0] === dropped ? [] : line.slice(1))).join('\n')

/** Each makes the change that the signed `lines` describe. */
const EDITS = {
  replaceInFile: (cwd, lines, tolerant) =>
    replaceInFile({ cwd, path: 'f', oldText: side(lines, '+'), newText: side(lines, '-'), tolerant }),
  'a unified diff': (cwd, lines, tolerant) => applyPatch({ cwd, patch: patchOf('f', lines), tolerant }),
  'a Begin Patch': (cwd, lines, tolerant) =>
    applyPatch({ cwd, patch: `*** Begin Patch\n*** Update File: f\n${lines.join('\n')}\n*** End Patch`, tolerant }),
}

const LANDS = {
  'lost trailing spaces, and a line added at the end': ['a  \nb  \n', [' a', ' b', '+c'], 'a  \nb  \nc\n'],
  'lost trailing spaces, and the last line removed': ['a  \nb  \n', [' a', '-b'], 'a  \n'],
  'spaces for tabs, under old lines at the margin': [
    'f {\n\ta\n}\ng { \n}\n',
    [' g {', '+    b', '+        c', ' }'],
    'f {\n\ta\n}\ng { \n\tb\n\t\tc\n}\n',
  ],
  'spaces for tabs': [
    'f() {\n\tif (a)\n\t\tb()\n}\n',
    ['     if (a)', '-        b()', '+        if (c)', '+            d()'],
    'f() {\n\tif (a)\n\t\tif (c)\n\t\t\td()\n}\n',
  ],
  'two spaces for a tab': ['\ta\n\tb\n', ['   a', '+    deeper', '   b'], '\ta\n\t\tdeeper\n\tb\n'],
  'eight spaces for a tab, and alignment': [
    '\tf(a);\n',
    ['-        f(a);', '+        f(a,', '+          b);'],
    '\tf(a,\n\t  b);\n',
  ],
  'tabs for spaces': ['if a:\n    b\n', [' if a:', '-\tb', '+\tif c:', '+\t\td'], 'if a:\n    if c:\n        d\n'],
  'two spaces for four': ['if a:\n    b\n', [' if a:', '-  b', '+  if c:', '+    d'], 'if a:\n    if c:\n        d\n'],
  'a block moved to the margin': [
    'class A:\n    def f():\n        b\n',
    [' def f():', '-    b', '+    if c:', '+        d', '+def g():'],
    'class A:\n    def f():\n        if c:\n            d\n    def g():\n',
  ],
  'a block that is too deep': ['if a:\n  b\n', ['     if a:', '-      b', '+      c', '+    d'], 'if a:\n  c\nd\n'],
  'no indentation at all': [
    'if a:\n    b\n    c\n',
    [' if a:', '+new', ' b', '-c', '+d'],
    'if a:\n    new\n    b\n    d\n',
  ],
  'new lines that have the tabs': ['\ta\n\tb\n', ['     a', '-    b', '+\t\tc'], '\ta\n\t\tc\n'],
  'spaces for a tab inside a line': [
    '#define A\t1 /* a */\n',
    ['-#define A    1 /* a */', '+#define A    2 /* a */'],
    '#define A\t2 /* a */\n',
  ],
  'lost trailing spaces': ['a  \n \t\nb\t\nc\n', [' a', ' ', '-b', '+x', ' c'], 'a  \n \t\nx\nc\n'],
  'a lost space on a blank line': ['a\n \nb\n', [' a', ' ', '-b', '+x'], 'a\n \nx\n'],
  'spaces for tabs on a new blank line': ['\ta\n', ['     a', '+    ', '+    b'], '\ta\n\t\n\tb\n'],
  'trailing spaces too many': ['a\nb\n', [' a ', '-b  ', '+x'], 'a\nx\n'],
  'straight for curly quotes': [
    '“it’s”\nsay “hi” now\n',
    [' "it\'s"', '-say "hi" now', '+say "bye" now'],
    '“it’s”\nsay “bye” now\n',
  ],
  'curly for straight quotes': ['x = "a"\n', ['-x = “a”', '+x = “b”'], 'x = "b"\n'],
  'a line written anew': [
    '“Quoted” — prose here\n',
    ['-"Quoted" - prose here', '+total=f("x")-discount*2'],
    'total=f("x")-discount*2\n',
  ],
  'plain dashes and spaces': ['1–2\u00a0km — far\n', ['-1-2 km - far', '+1-2 km - near'], '1–2\u00a0km — near\n'],
  'composed for decomposed accents': ['cafe\u0301 noir\n', ['-café noir', '+café crème'], 'cafe\u0301 crème\n'],
  'decomposed for composed accents': [
    '한글 a\n',
    [`-${'한글'.normalize('NFD')} a`, `+${'한글'.normalize('NFD')} b`],
    '한글 b\n',
  ],
  'LF and spaces, in a file with CRLF and tabs': [
    '\ta\r\n\tb\r\n',
    ['     a', '+    x', '     b'],
    '\ta\r\n\tx\r\n\tb\r\n',
  ],
}

const NO_MATCH = /ERR_NO_MATCH|ERR_PATCH_FAILED/

for (const [name, edit] of Object.entries(EDITS)) {
  describe(name, () => {
    for (const [drift, [before, lines, after]] of Object.entries(LANDS)) {
      test(`lands with ${drift}, if tolerant`, async () => {
        const tree = makeTree({ f: before })
        await assertRefused(tree, () => edit(tree.root, lines), { code: NO_MATCH })
        assert.equal((await edit(tree.root, lines, true)).loose, true)
        assert.equal(textOf(tree, 'f'), after)
      })
    }

    test('prefers an exact match, which is not loose', async () => {
      const tree = makeTree({ f: '"a"\n“a”\n' })
      assert.ok(!('loose' in (await edit(tree.root, ['-"a"', '+b'], true))))
      assert.equal(textOf(tree, 'f'), 'b\n“a”\n')
    })

    test('refuses two loose places', () => {
      const tree = makeTree({ f: '\ta\nm\n\t\ta\n' })
      return assertRefused(tree, () => edit(tree.root, ['-    a', '+    b'], true), { message: /ines 1, 3/ })
    })

    test('refuses any other difference, and shows the closest lines', async () => {
      const tree = makeTree({ f: 'first\n\tlet total = "a b" + 10\nlast\n' })
      const others = [
        'let total = "a  b" + 10',
        "let total = 'a b' + 10",
        'let Total = "a b" + 10',
        'let total = "a b" + 1',
      ]
      for (const line of others) {
        const expected = { code: NO_MATCH, message: /closest lines:\n2:\tlet total = "a b" \+ 10$/ }
        await assertRefused(tree, () => edit(tree.root, [`-    ${line}`, '+x'], true), expected)
      }
    })
  })
}

for (const [name, before, oldText, newText, after] of [
  ['inside a line', '\tf(“a”, “b”)  \n', '"a"', '"c"', '\tf(“c”, “b”)  \n'],
  [
    'from the first word of a line',
    '\t\tif (a)\n\t\t\tb\n',
    'if (a)\n            b',
    'if (c)\n            b\n        d',
    '\t\tif (c)\n\t\t\tb\n\t\td\n',
  ],
  ['from a line end to a line end', 'a \n\tb\n\tc\n', '\n    b\n', '\n', 'a \n\tc\n'],
  ['up to the indentation of a line', '\ta\n\tb\n', '    a\n    ', '    x\n    y\n    ', '\tx\n\ty\n\tb\n'],
  ['with spaces at its edges', 'a\u00a0“b” c\n', ' "b" ', '-', 'a-c\n'],
  ['with a last line end that the file lacks', 'a\nb', 'a\nb\n', 'a\nx\n', 'a\nx'],
  ['that is deleted', 'a\n\tb\nc\n', '    b\n', '', 'a\nc\n'],
  ['that stays the same', '\t“a”\n', '    "a"', '    "a"', '\t“a”\n'],
]) {
  test(`replaceInFile takes loose text ${name}`, async () => {
    const tree = makeTree({ f: before })
    const result = await replaceInFile({ cwd: tree.root, path: 'f', oldText, newText, tolerant: true })
    assert.deepEqual(result, { path: 'f', replacements: 1, encoding: 'utf-8', loose: true })
    assert.equal(textOf(tree, 'f'), after)
  })
}

test('replaceInFile says when the old text has line numbers', () => {
  const tree = makeTree({ f: 'a\nb\n' })
  const edit = () => replaceInFile({ cwd: tree.root, path: 'f', oldText: '1:a\n2:b\n', newText: 'x', tolerant: true })
  return assertRefused(tree, edit, { code: 'ERR_NO_MATCH', message: /Leave out the line numbers/ })
})

test('a line that a hunk types again loses its trailing spaces', async () => {
  const tree = makeTree({ f: '“a” \nb\n' })
  await applyPatch({ cwd: tree.root, patch: patchOf('f', ['-"a"', '-b', '+"a"', '+x']), tolerant: true })
  assert.equal(textOf(tree, 'f'), '“a”\nx\n')
})

test('applyPatch says which files matched loosely', async () => {
  const tree = makeTree({ f: 'a\n', g: '\ta\n' })
  const patch = patchOf('f', ['-a', '+b']) + patchOf('g', ['-  a', '+  b'])
  const files = [
    { action: 'modify', path: 'f' },
    { action: 'modify', path: 'g', loose: true },
  ]
  assert.deepEqual(await applyPatch({ cwd: tree.root, patch, tolerant: true }), { files, loose: true })
})

test('a loose match at the stated line and an exact one elsewhere are two places', () => {
  const tree = makeTree({ f: 'a \nm\na\n' })
  const edit = () => applyPatch({ cwd: tree.root, patch: patchOf('f', ['-a', '+b']), tolerant: true })
  return assertRefused(tree, edit, { code: 'ERR_PATCH_FAILED', message: /Lines 1, 3/ })
})

test('a hunk without indented old lines follows the other hunks of its file', async () => {
  const tree = makeTree({ f: '\ta\n}\nend\n' })
  const patch = '--- a/f\n+++ b/f\n@@\n-    a\n+    b\n@@\n end\n+g {\n+    c\n'
  await applyPatch({ cwd: tree.root, patch, tolerant: true })
  assert.equal(textOf(tree, 'f'), '\tb\n}\nend\ng {\n\tc\n')
})

test("quotes around words that all change keep the file's spelling", async () => {
  for (const [before, oldText, newText, after] of [
    ['“Hello”', '"Hello"', '"Goodbye"', '“Goodbye”'],
    ['a = “one two three”', 'a = "one two three"', 'a = "four, five six"', 'a = “four, five six”'],
    ['“north” – “south”', '"north" - "south"', '"eastward" - "westward"', '“eastward” – “westward”'],
  ]) {
    const tree = makeTree({ 'a.txt': before })
    await replaceInFile({ cwd: tree.root, path: 'a.txt', oldText, newText, tolerant: true })
    assert.equal(textOf(tree, 'a.txt'), after)
  }
})

test('old text does not end between a letter and its accent', async () => {
  const tree = makeTree({ f: 'cafe\u0301 cafe' })
  await replaceInFile({ cwd: tree.root, path: 'f', oldText: 'cafe', newText: 'bar', tolerant: true })
  assert.equal(textOf(tree, 'f'), 'cafe\u0301 bar')
})
