// Patches as people and models write them, and patches that must fail.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { applyPatch } from '@pi/natives/coding-agent'
import { asOrdinaryUser, makeTree, unixOnly } from '../support/index.mjs'
import { addition, assertRefused, contentsOf, deletion, patchOf, renaming } from './disk.mjs'

const NO_END = '\\ No newline at end of file'
const change = patchOf('f', [' a', '-b', '+x', ' c'])
const HEAD = '--- a/f\n+++ b/f\n'
const counted = (count) => change.replaceAll(',3', `,${count}`)

for (const [name, before, patch, after] of [
  ['wrong line numbers', '0\n0\na\nb\nc\n', patchOf('f', [' a', '-b', '+x'], 9e15), '0\n0\na\nx\nc\n'],
  ['the nearest of two places', 'b\n1\n2\n3\nb\n', patchOf('f', ['-b', '+x'], 4), 'b\n1\n2\n3\nx\n'],
  ['no prefixes', 'a\nb\nc\n', change.replace(/ [ab]\//g, ' '), 'a\nx\nc\n'],
  ['diff -u of a backup', 'a\nb\nc\n', change.replace('a/f', 'f.orig\t2024-01-01').replace('b/f', 'f'), 'a\nx\nc\n'],
  ['prose and a fence around it', 'a\nb\nc\n', `Here:\n\`\`\`diff\n${change}\`\`\`\nDone.`, 'a\nx\nc\n'],
  ['indented prose after it', 'a\nb\nc\n', `${change}\n  That is all.\n`, 'a\nx\nc\n'],
  ['no final line end', 'a\nb\nc\n', change.trimEnd(), 'a\nx\nc\n'],
  ['a BOM and CRLF of its own', 'a\nb\nc\n', `\ufeff${change.replaceAll('\n', '\r\n')}`, 'a\nx\nc\n'],
  ['a blank context line, trimmed', 'a\n\nb\n', patchOf('f', [' a', ' ', '-b']).replace('\n \n', '\n\n'), 'a\n\n'],
  ['silence about a missing line end', 'a\r\nb', patchOf('f', [' a', ' b', '+c']), 'a\r\nb\r\nc'],
  ['an insertion without context', 'a\r\nb\r\n', '--- f\n+++ f\n@@ -1,0 +2 @@\n+x\n', 'a\r\nx\r\nb\r\n'],
  ['an added line end', 'a\r\nb', patchOf('f', [' a', '-b', NO_END, '+b']), 'a\r\nb\r\n'],
  ['lines that look like headers', '-- a\n', patchOf('f', ['--- a', '+++ b']), '++ b\n'],
  ['counts that are too low', 'a\nb\nc\n', `${counted(2)}+y\n`, 'a\nx\nc\ny\n'],
  ['counts that are too high', 'a\nb\nc\n', `${counted(7)}\n\n`, 'a\nx\nc\n'],
  ['a blank line past its counts', 'a\n\nb\n', `${patchOf('f', ['-a', '+x'])}\n-b\n`, 'x\n\n'],
  ['counts that reach the next file', 'a\nb\nc\n', counted(4) + patchOf('f', ['-x', '+y'], 2), 'a\ny\nc\n'],
  ['a short hunk before another', 'a\nb\n', `${HEAD}@@ -1,3 +1,3 @@\n-a\n+x\n@@ -2 +2 @@\n-b\n+y\n`, 'x\ny\n'],
  ['hunks out of order', 'a\nb\n', `${HEAD}@@ -2 +2 @@\n-b\n+y\n@@ -1 +1 @@\n-a\n+x\n`, 'x\ny\n'],
  ['no line numbers', 'a\nb\nc\n', `${HEAD}@@ ... @@\n-c\n+z\n@@\n a\n+x\n`, 'a\nx\nb\nz\n'],
  ['diff -u of a new copy', 'a\nb\nc\n', change.replace('a/f', 'f').replace('b/f', 'f.new'), 'a\nx\nc\n'],
  ['diff -ru of two folders', 'a\nb\nc\n', change.replace('a/f', 'old/f').replace('b/f', 'new/f'), 'a\nx\nc\n'],
  ['one prefix of the two', 'a\nb\nc\n', change.replace('b/f', 'f'), 'a\nx\nc\n'],
  ['two parts for one file', 'a\nb\nc\n', change + patchOf('f', ['-x', '+y'], 2), 'a\ny\nc\n'],
]) {
  test(`applies a patch with ${name}`, async () => {
    const tree = makeTree({ f: before })
    await applyPatch({ cwd: tree.root, patch })
    assert.deepEqual(contentsOf(tree), { f: after })
  })
}

test('adds, changes, deletes and renames, and says so', async () => {
  const tree = makeTree({ f: 'a\nb\nc\n', 'old/gone': '\ufeffbye\r\n', moved: 'm\n' })
  const move = patchOf('moved', ['-m', '+n']).replace('b/moved', 'b/there')
  const patch = addition('d/new') + change + deletion('old/gone', 'bye') + move
  assert.deepEqual((await applyPatch({ cwd: tree.root, patch })).files, [
    { action: 'add', path: 'd/new' },
    { action: 'modify', path: 'f' },
    { action: 'delete', path: 'old/gone' },
    { action: 'rename', path: 'there', from: 'moved' },
  ])
  assert.deepEqual(contentsOf(tree), { 'd/': '', 'd/new': 'new\n', f: 'a\nx\nc\n', there: 'n\n' })
})

test('adds and deletes files that are not called /dev/null', async () => {
  const tree = makeTree({ gone: 'bye\n' })
  const patch =
    addition('plain').replace('/dev/null', 'a/plain') +
    addition('bare').replace('@@ -0,0 +1 @@', '@@') +
    addition('dated').replace('/dev/null', 'a/dated\t1970-01-01 00:00:00 +0000') +
    deletion('gone', 'bye').replace('/dev/null', 'b/gone\t1969-12-31 16:00:00 -0800')
  await applyPatch({ cwd: tree.root, patch })
  assert.deepEqual(contentsOf(tree), { plain: 'new\n', bare: 'new\n', dated: 'new\n' })
})

test('swaps two files, and renames one that it has changed', async () => {
  const tree = makeTree({ f: 'a\nb\nc\n', p: '1', q: '2' })
  await applyPatch({ cwd: tree.root, patch: change + renaming('f', 'g') + renaming('p', 'q') + renaming('q', 'p') })
  assert.deepEqual(contentsOf(tree), { g: 'a\nx\nc\n', p: '2', q: '1' })
})

const INVALID = 'ERR_INVALID_PATCH'
const gitHeader = 'diff --git a/g b/g\n'
for (const [name, bad, code, message] of [
  ['a hunk that does not fit', patchOf('g', [' 1', '-9']), 'ERR_PATCH_FAILED', /Hunk 1 .* line 2 .*"9".*"2"/],
  ['an end of file that is not one', patchOf('g', ['-1', '+x', NO_END]), 'ERR_PATCH_FAILED', /where the file ends/],
  ['an insertion past the end', '--- g\n+++ g\n@@ -9,0 +10 @@\n+x\n', 'ERR_PATCH_FAILED', /line 10/],
  ['a deletion of more than it shows', deletion('g', '1'), 'ERR_PATCH_FAILED', /does not show/],
  ['a missing file', patchOf('none', ['-a']), 'ENOENT', /none/],
  ['an addition over a file', addition('g'), 'EEXIST', /g already exists/],
  ['an addition over a folder', addition('d'), 'EEXIST', /d already exists/],
  ['an addition under a file', addition('g/x'), 'ENOTDIR', /g\/x/],
  ['one addition twice', addition('x') + addition('x'), 'EEXIST', /twice/],
  ['a rename over a file', renaming('g', 'd/h'), 'EEXIST', /d\/h/],
  ['a hunk that was cut short', patchOf('g', ['-1', '+x', '+y']).replace('+y\n', ''), INVALID, /line counts/],
  ['a line without a sign', `${patchOf('g', ['-1', '+x'])}2\n+y\n`, INVALID, /"\+y" lies outside/],
  ['no numbers and no context', '--- a/g\n+++ b/g\n@@\n+x\n', 'ERR_PATCH_FAILED', /several places/],
  ['no numbers and no place', '--- a/g\n+++ b/g\n@@\n-9\n', 'ERR_PATCH_FAILED', /nowhere/],
  ['lines without a hunk', '--- a/g\n+++ b/g\n-1\n+x\n', INVALID, /outside any hunk/],
  ['a new file without a hunk', `${gitHeader}new file mode 100644\n--- /dev/null\n+++ b/g\n+x\n`, INVALID, /hunk/],
  ['no binary content', `${gitHeader}index 1..2 100644\nBinary files a/g and b/g differ\n`, INVALID, /--binary/],
  ['a submodule', `${gitHeader}index 1..2 160000\n${patchOf('g', ['-1', '+2'])}`, INVALID, /submodule/],
]) {
  test(`${name} leaves every file as it was`, () => {
    const tree = makeTree({ f: 'a\nb\nc\n', g: '1\n2\n', 'd/h': 'h\n', 'e/gone': 'bye\n' })
    const patch = change + addition('new/deep/file') + deletion('e/gone', 'bye') + bad
    return assertRefused(tree, () => applyPatch({ cwd: tree.root, patch }), { code, message })
  })
}

test('text that is no patch is refused', async () => {
  const cwd = makeTree().root
  for (const patch of ['', 'hello', '@@ -1 +1 @@\n-a\n+b\n', '*** Begin Patch\n*** End Patch']) {
    await assert.rejects(applyPatch({ cwd, patch }), { code: INVALID })
  }
})

test('a write that fails half way undoes the others', unixOnly, () =>
  asOrdinaryUser(async () => {
    const tree = makeTree({ f: 'a\nb\nc\n', gone: 'bye\n', 'locked/': '' }).chmod('locked', 0o555)
    const patch = change + deletion('gone', 'bye') + addition('new/file') + addition('locked/file')
    await assertRefused(tree, () => applyPatch({ cwd: tree.root, patch }), { code: 'EACCES' })
  }),
)
