// The `*** Begin Patch` format.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { applyPatch } from '@pi/natives/coding-agent'
import { makeTree } from '../support/index.mjs'
import { assertRefused, contentsOf, textOf } from './disk.mjs'

const envelope = (...lines) => ['*** Begin Patch', ...lines, '*** End Patch'].join('\n')
const update = (...lines) => envelope('*** Update File: f', ...lines)
const CHANGE = update('@@', ' a', '-b', '+x')
const CLASSES = ['A', 'B']
  .flatMap((name) => [
    `class ${name}(Base):`,
    '    def get(self):',
    '        pass',
    '',
    '    def put(self):',
    '        pass',
  ])
  .map((line) => `${line}\n`)
  .join('')
const withLine = (number, text) =>
  CLASSES.split('\n')
    .with(number - 1, text)
    .join('\n')
const PASS = ['-        pass', '+        go()']

test('adds, updates, deletes and moves, and says so', async () => {
  const tree = makeTree({ f: 'a\nb\n', gone: '\0binary', old: 'm\n', same: 's\n', again: 'one\n' })
  const patch = envelope(
    ...['*** Add File: d/new', '+one', '', '+three', ''],
    ...['*** Add File: empty'],
    ...['*** Update File: f', '@@', ' a', '-b', '+x', ''],
    ...['*** Delete File: gone'],
    ...['*** Update File: old', '*** Move to: d/moved', '@@', '-m', '+n'],
    ...['*** Update File: same', '*** Move to: renamed'],
    ...['*** Delete File: again', '*** Add File: again', '+two'],
  )
  const { files } = await applyPatch({ cwd: tree.root, patch })
  assert.deepEqual(files.slice(0, 6), [
    { action: 'add', path: 'd/new' },
    { action: 'add', path: 'empty' },
    { action: 'modify', path: 'f' },
    { action: 'delete', path: 'gone' },
    { action: 'rename', path: 'd/moved', from: 'old' },
    { action: 'rename', path: 'renamed', from: 'same' },
  ])
  const made = { 'd/': '', 'd/new': 'one\n\nthree\n', empty: '', 'd/moved': 'n\n', renamed: 's\n' }
  assert.deepEqual(contentsOf(tree), { ...made, f: 'a\nx\n', again: 'two\n' })
})

for (const [name, patch] of Object.entries({
  'a here-document': `apply_patch <<'EOF'\n${CHANGE}\nEOF\n`,
  'a here-document after cd': `cd d/.. && apply_patch <<EOF\n${CHANGE}\nEOF`,
  'a quoted argument': `apply_patch "${CHANGE}"`,
  'prose, a fence and a list': `Here:\n\`\`\`\n${CHANGE}\n\`\`\`\n- renames b\n`,
  'the JSON of a call': JSON.stringify({ command: ['apply_patch', CHANGE] }),
  indentation: `\n${CHANGE.replace(/^/gm, '    ')}\n  `,
  CRLF: CHANGE.replaceAll('\n', '\r\n'),
  bytes: Buffer.from(CHANGE),
  'stars after its markers': CHANGE.replaceAll(' Patch', ' Patch ***'),
  'its markers twice': envelope(CHANGE),
  'no first line': CHANGE.replace('*** Begin Patch\n', ''),
  "git's prefix": CHANGE.replace('File: f', 'File: a/f'),
  'no @@': update(' a', '-b', '+x'),
  "a unified diff's headers": update('--- a/f', '+++ b/f', '@@ -7,2 +7,2 @@', ' a', '-b', '+x'),
  'a second envelope': `${update('-b', '+y')}\n\n${update('-y', '+x')}`,
})) {
  test(`takes a patch with ${name}`, async () => {
    const tree = makeTree({ f: 'a\nb\n' })
    await applyPatch({ cwd: tree.root, patch })
    assert.deepEqual(contentsOf(tree), { f: 'a\nx\n' })
  })
}

test('paths are relative to the folder of a cd before the patch', async () => {
  const tree = makeTree({ f: 'a\nb\n', 'd/f': 'a\nb\n' })
  await applyPatch({ cwd: tree.root, patch: `cd d && apply_patch <<'EOF'\n${CHANGE}\nEOF` })
  assert.deepEqual(contentsOf(tree), { f: 'a\nb\n', 'd/': '', 'd/f': 'a\nx\n' })
})

for (const [name, before, lines, after] of [
  ['stacked headings', CLASSES, ['@@ class B(Base):', '@@     def get(self):', ...PASS], withLine(9, '        go()')],
  ['parts of lines as headings', CLASSES, ['@@ class A', '@@ def put', ...PASS], withLine(6, '        go()')],
  [
    'a heading that is also context',
    CLASSES,
    ['@@ class A', '@@ def get', '     def get(self):', ...PASS],
    withLine(3, '        go()'),
  ],
  ['a heading and only new lines', CLASSES, ['@@ class B', '+    n = 1'], withLine(7, 'class B(Base):\n    n = 1')],
  ['a heading in Markdown', '# A\ntext\nx\n# B\nx\n', ['@@ # A', '-x', '+y'], '# A\ntext\ny\n# B\nx\n'],
  ['a heading that is only a line above', 'use a\nuse b\nx\n', ['@@ use a', '-x', '+y'], 'use a\nuse b\ny\n'],
  ['End of File', 'x\ny\nx\n', ['@@', '-x', '+z', '*** End of File'], 'x\ny\nz\n'],
  ['End of File after a blank line', 'x\nx\n\n', ['@@', '-x', '+z', '', '*** End of File'], 'x\nz\n\n'],
  ['End of File and only new lines', 'a\n', ['@@', '+z', '*** End of File'], 'a\nz\n'],
  ['the order of its hunks', 'x\nm\nx\n', ['@@', '-m', '+n', '@@', '-x', '+y'], 'x\nn\ny\n'],
  ['the same hunk for each place', 'x\nm\nx\n', ['@@', '-x', '+1', '@@', '-x', '+2'], '1\nm\n2\n'],
  ['a hunk of context before it', 'x\nm\nx\n', ['@@', ' m', '@@', '-x', '+y'], 'x\nm\ny\n'],
  ['unique hunks out of order', 'a\nb\n', ['@@', '-b', '+y', '@@', '-a', '+x'], 'x\ny\n'],
  ['context, in a file with CRLF and no last line end', 'a\r\nb', ['@@', ' b', '+c'], 'a\r\nb\r\nc'],
]) {
  test(`places a change by ${name}`, async () => {
    const tree = makeTree({ f: before })
    await applyPatch({ cwd: tree.root, patch: update(...lines) })
    assert.equal(textOf(tree, 'f'), after)
  })
}

const INVALID = 'ERR_INVALID_PATCH'
const FAILED = 'ERR_PATCH_FAILED'
for (const [name, lines, code, message] of [
  ['two places', ['@@', ...PASS], FAILED, /several places in f. Lines 3, 6, 9, 12/],
  ['two places under its heading', ['@@ class B', ...PASS], FAILED, /Lines 9, 12/],
  ['a heading in two places', ['@@ def get', ...PASS], FAILED, /Lines 3, 9/],
  ['a heading that is not there', ['@@ class C', '-class A(Base):'], FAILED, /heading that is not there .*"class C"/],
  ['a heading after its lines', ['@@ class B', '-class A(Base):'], FAILED, /only before its heading/],
  ['new lines and nothing to place them by', ['@@', '+x'], FAILED, /no context/],
  ['an end of file that is not one', ['-class A(Base):', '*** End of File'], FAILED, /where the file ends/],
  ['lines that are not there', [' class B(Base):', '-    def got(self):'], FAILED, /line 8 .*\n.*\n7:class B/],
  ['a lost +', ['-class A(Base):', 'class C:'], INVALID, /"class C:" lies outside any hunk/],
  ['a lost - on an indented line', ['-class A(Base):', '    def get(self):'], INVALID, /may have lost its sign/],
  ['a lost + in a new file', ['-class A(Base):', '*** Add File: n', '+a', '  b'], INVALID, /must start with '\+'/],
  ['no change', ['@@', ' class A(Base):'], INVALID, /no line that starts with/],
  ['an unknown directive', ['-class A(Base):', '*** Rename File: g'], INVALID, /The directives are/],
  ['a late Move to', ['-class A(Base):', '*** Move to: n'], INVALID, /The directives are/],
  ['a SEARCH/REPLACE block', ['<<<<<<< SEARCH', 'a', '=======', '>>>>>>> REPLACE'], INVALID, /replace_in_file/],
  ['a move over a file', ['*** Move to: g'], 'EEXIST', /g already exists/],
  ['an addition over a file', ['-class A(Base):', '*** Add File: g', '+x'], 'EEXIST', /g already exists/],
  ['a deletion of a missing file', ['-class A(Base):', '*** Delete File: none'], 'ENOENT', /none/],
  ['a path outside', ['*** Move to: ../f'], 'ERR_OUTSIDE_WORKSPACE', /outside/],
]) {
  test(`refuses a patch with ${name}, and writes nothing`, () => {
    const tree = makeTree({ f: CLASSES, g: 'g\n' })
    const patch = envelope('*** Add File: first', '+x', '*** Update File: f', ...lines)
    return assertRefused(tree, () => applyPatch({ cwd: tree.root, patch, tolerant: true }), { code, message })
  })
}

test('takes context that lacks its space throughout, beside removed lines that have their sign', async () => {
  const tree = makeTree({ f: '  a\n  b\n  c\n' })
  await applyPatch({ cwd: tree.root, patch: update('@@', '  a', '-  b', '+  x', '  c'), tolerant: true })
  assert.equal(textOf(tree, 'f'), '  a\n  x\n  c\n')
})

test('refuses a patch that is cut off at any line, with or without a fence', async () => {
  const tree = makeTree({ f: 'a\nb\n', g: '' })
  const lines = update('@@', ' a', '-b', '+x', '*** Delete File: g').split('\n')
  for (let length = 1; length < lines.length; length++) {
    for (const end of ['', '\n', '\n```\n']) {
      const patch = lines.slice(0, length).join('\n') + end
      await assertRefused(tree, () => applyPatch({ cwd: tree.root, patch }), { code: INVALID })
    }
  }
})
