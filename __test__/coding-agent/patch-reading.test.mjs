// A unified diff has one reading, or it is refused with the line that is in doubt.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { applyPatch } from '@pi/natives/coding-agent'
import { makeRepo, makeTree, nodeOnly, projectRoot } from '../support/index.mjs'
import { assertRefused, contentsOf, patchOf, textOf } from './disk.mjs'

const INVALID = 'ERR_INVALID_PATCH'
const FAILED = 'ERR_PATCH_FAILED'
const FENCE = '```'
const HEAD = '--- a/f\n+++ b/f\n'
const BEFORE = 'a\nb\nc\nd\ne\nf\ng\nh\ni\nj\nk\nl\n'
const AFTER = BEFORE.replace('b', 'x')
const HUNK = '@@ -1,3 +1,3 @@\n a\n-b\n+x\n c\n'
const BARE = '@@\n a\n-b\n+x\n c\n'
const fenced = (text) => `${FENCE}diff\n${text}${FENCE}\n`

for (const [name, patch] of Object.entries({
  'only the second prefix': `--- f\n+++ b/f\n${HUNK}`,
  'the first prefix twice': `--- a/f\n+++ a/f\n${HUNK}`,
  'a prefix on the new name only': `--- f\n+++ a/f\n${HUNK}`,
  'dates without times': `--- a/f 2031-05-06\n+++ b/f 2031-05-07\n${HUNK}`,
  'a word after a name without an extension': `--- f\n+++ f updated\n${HUNK}`,
  'remarks, and a prefix on the old name only': `--- a/f (old)\n+++ f (new)\n${HUNK}`,
  'a remark after one name': `--- f\n+++ f (updated)\n${HUNK}`,
  'a remark after each name': `--- a/f (original)\n+++ b/f (new version)\n${HUNK}`,
  'spaces before a date': `--- a/f 2031-05-06 07:08:09 +0000\n+++ b/f   2031-05-06 07:09:00.000 +0000\n${HUNK}`,
  'spaces before a date as ctime prints it': `--- f  Tue May  6 07:08:09 2031\n+++ f  Tue May  6 07:08:10 2031\n${HUNK}`,
  'a list after its fence': `${fenced(HEAD + HUNK)}\n- renames b\n- keeps c\n+1 from me\n`,
  'a list right after its fence, and no numbers': `${fenced(HEAD + BARE)}- renames b\n`,
  'a list in a later paragraph': `${HEAD}${HUNK}\nChanges:\n- renames b\n`,
  'a list before it': `- renames b\n${HEAD}${HUNK}`,
  'a shell command after it': `${fenced(HEAD + BARE)}Run:\n${FENCE}sh\ntool \\\n--flag\n${FENCE}\n`,
  'two @@ lines in a row': `${HEAD}@@\n${BARE}`,
  "the other format's first and last lines": `*** Begin Patch\n${HEAD}${BARE}*** End Patch\n`,
  'CR line ends': (HEAD + HUNK).replaceAll('\n', '\r'),
  'counts too high to be a cut': `${HEAD}@@ -1,7 +1,6 @@\n a\n-b\n+x\n c\n d\n e\n`,
  'a new count that is too high': `${HEAD}@@ -1,3 +1,5 @@\n a\n-b\n+x\n c\n`,
  'counts too low inside a fence': fenced(`${HEAD}@@ -1,2 +1,1 @@\n a\n-b\n+x\n c\n`),
})) {
  test(`applies a diff with ${name}`, async () => {
    const tree = makeTree({ f: BEFORE })
    assert.deepEqual(await applyPatch({ cwd: tree.root, patch }), { files: [{ action: 'modify', path: 'f' }] })
    assert.deepEqual(contentsOf(tree), { f: AFTER })
  })
}

for (const [name, before, patch, after] of [
  ['hunks that share context', 'a\nb\nc\n', `${HEAD}@@\n-a\n+x\n b\n@@\n b\n-c\n+z\n`, 'x\nb\nz\n'],
  ['a heading that tells two places apart', 'p:\n x\nq:\n x\n', `${HEAD}@@ q:\n- x\n+ y\n`, 'p:\n x\nq:\n y\n'],
  ['its blank last line trimmed', 'b\nc\n\nd\n', patchOf('f', ['-b', '+x', ' c', ' ']).trim(), 'x\nc\n\nd\n'],
  ['a list after it and no fence', BEFORE, `${HEAD}${HUNK}\n- changes b\n  to x\n- no more\n`, AFTER],
  ['a here-document of any name', BEFORE, `git apply <<'PATCH'\n${HEAD}${BARE}PATCH\n`, AFTER],
  ['the indentation of a list item', BEFORE, `1. Do:\n${fenced(HEAD + HUNK).replace(/^/gm, '   ')}\n2. Test`, AFTER],
  ['one fence for each hunk', BEFORE, fenced(HEAD + HUNK) + fenced('@@ -12 +12 @@\n-l\n+z\n'), AFTER.replace('l', 'z')],
]) {
  test(`applies a diff with ${name}`, async () => {
    const tree = makeTree({ f: before })
    await applyPatch({ cwd: tree.root, patch })
    assert.equal(textOf(tree, 'f'), after)
  })
}

test('paths are relative to the folder of a cd before the diff', async () => {
  for (const command of ['cd d && git apply', 'cd "d"\npatch -p1']) {
    const tree = makeTree({ f: BEFORE, 'd/f': BEFORE })
    await applyPatch({ cwd: tree.root, patch: `${command} <<'EOF'\n${HEAD}${HUNK}EOF\n` })
    assert.deepEqual(contentsOf(tree), { f: BEFORE, 'd/': '', 'd/f': AFTER })
  }
})

const git = (...lines) => `${['diff --git a/f b/g2', ...lines].join('\n')}\n`

for (const [name, patch, code, message] of [
  ['a lost +', `${HEAD}@@ -1,3 +1,3 @@\n a\n-b\nx = 8080\n c\n`, INVALID, /line 6, "x = 8080" has no sign/],
  ['a lost + and no numbers', `${HEAD}@@\n a\n-b\nx\n`, INVALID, /line 6, "x" has no sign/],
  ['a lost + after an empty line', fenced(`${HEAD}@@\n-l\n+z\n\nmore\n`), INVALID, /"more" lies outside/],
  ['a new file that ends without +', '--- /dev/null\n+++ b/n\n@@ -0,0 +1,4 @@\n+1\n+2\n3\n4\n', INVALID, /"3"/],
  ['a lost + before a fence', `${HEAD}@@\n l\n+text\n${FENCE}\n+code\n`, INVALID, /line 6, "```" has no sign/],
  ['a lost + before a backslash', `${HEAD}@@\n l\n+text\n\\section{One}\n`, INVALID, /section/],
  ['a lost + on a blank line', `${HEAD}@@ -12 +12,3 @@\n l\n+m\n\n${HEAD}${HUNK}`, INVALID, /line 6, "" is empty/],
  ['a lost - on a blank line', '--- a/g\n+++ b/g\n@@ -1,3 +1 @@\n 1\n\n-2\n', INVALID, /line 5, "" is empty/],
  ['a lost space before +', '--- a/g\n+++ b/g\n@@\n+ 3\n-4\n', INVALID, /"\+ 3" may have lost its sign/],
  ['a cut before the + lines', fenced(`${HEAD}@@ -1,3 +1,3 @@\n a\n-b\n`), INVALID, /"-b" .* cut off/],
  ['a cut between two changes', `${HEAD}@@ -1,9 +1,9 @@\n a\n-b\n+x\n c\n d\n e\n`, INVALID, /cut off/],
  ['a cut in the last context', `${HEAD}@@ -1,5 +1,5 @@\n a\n-b\n+x\n c\n`, INVALID, /cut off/],
  ['a cut after @@', `${HEAD}${HUNK}@@ -9,2 +9,2 @@\n`, INVALID, /line 8, .* has no lines/],
  ['a cut after a rename that edits', git('similarity index 80%', 'rename from f', 'rename to g2'), INVALID, /cut off/],
  ['a cut inside a rename', git('similarity index 100%', 'rename from f'), INVALID, /only one name/],
  ['a cut after a new file', 'diff --git a/n b/n\nnew file mode 100644\nindex 0000000..587be6b\n', INVALID, /cut off/],
  ['two names for one side', `diff --git a/g b/g\n${HEAD}${HUNK}`, INVALID, /line 2, "--- a\/f" names another file/],
  ['prose between hunks', `${HEAD}${HUNK}And in g:\n@@ -12 +12 @@\n-l\n+z\n`, INVALID, /"And in g:"/],
  ['a second diff without a header', fenced(HEAD + HUNK) + fenced('-l\n+z\n'), INVALID, /"-l" lies outside/],
  ['a list that could be its lines', `${HEAD}${HUNK}\n+ a note\n`, INVALID, /"\+ a note" may be prose/],
  ['*** Update File after it', `${HEAD}${HUNK}*** Update File: g\n@@\n-l\n+z\n`, INVALID, /Update File: g/],
  ['*** Add File after it', `${HEAD}${HUNK}*** Add File: n\n+z\n`, INVALID, /Add File: n/],
  ['*** Delete File after it', `${fenced(HEAD + HUNK)}*** Delete File: g\n`, INVALID, /Delete File: g/],
  ['*** Move to after it', `${HEAD}${HUNK}*** Move to: n\n`, INVALID, /Move to: n/],
  ['a lost + past its counts, in a fence', fenced(`${HEAD}${HUNK}y = 2\n`), INVALID, /"y = 2" lies outside/],
  ['an indented line without + in a new file', '--- /dev/null\n+++ b/n\n@@\n+1\n  2\n', INVALID, /" {2}2" .* new file/],
  ['a diff without a header before it', fenced('-l\n+z\n') + fenced(HEAD + HUNK), INVALID, /line 2, "-l" has no/],
  ['a change in a later code block', `${fenced(HEAD + HUNK)}${FENCE}\n-l\n+z\n${FENCE}`, INVALID, /"-l" has no/],
  ['a list item that the file has', '--- a/g\n+++ b/g\n@@ -7 +7 @@\n-2\n+x\n\n- 8\n', INVALID, /"- 8" may be prose/],
  ['a fence that is never closed', `${FENCE}diff\n${HEAD}@@\n a\n-b\n`, INVALID, /line 1, .* never closed/],
  ['a here-document that is never closed', `git apply <<END\n${HEAD}${HUNK}`, INVALID, /line 1, .* never closed/],
  ['a Begin Patch that is never closed', `*** Begin Patch\n${HEAD}@@\n a\n-b\n`, INVALID, /never closed/],
  [
    'commands in two folders',
    `patch <<EOF\n${HEAD}${HUNK}EOF\ncd d && patch <<EOF\n${HEAD}${HUNK}EOF`,
    INVALID,
    /another folder/,
  ],
  ['a folder as its new file', '--- /dev/null\n+++ b/d/\n@@\n+x\n', INVALID, /names a folder/],
  ['color codes', (HEAD + HUNK).replace(/^/gm, '\x1b[1m'), INVALID, /--no-color/],
  ['escaped line ends', (HEAD + HUNK).replaceAll('\n', '\\n'), INVALID, /escaped/],
  ['a SEARCH/REPLACE block', 'f\n<<<<<<< SEARCH\nb\n=======\nx\n>>>>>>> REPLACE\n', INVALID, /replace_in_file/],
  ['a context diff', '*** f\n--- f\n***************\n*** 2 ****\n! b\n--- 2 ----\n! x\n', INVALID, /context diff/],
  ['two equally near places', '--- a/g\n+++ b/g\n@@ -5 +5 @@\n-2\n+x\n', FAILED, /several places .* 3, 7/],
  ['hunks that change one line', `${HEAD}${BARE}@@\n-b\n+y\n`, FAILED, /Hunk 2 overlaps hunk 1/],
  ['two @@ lines and no place', `${HEAD}@@\n@@\n c\n-D\n e\n`, FAILED, /Hunk 1 .* line 4 it expects "D" and finds "d"/],
]) {
  test(`refuses a diff with ${name}`, () => {
    const tree = makeTree({ f: BEFORE, g: '1\n\n2\n+ 3\n4\n5\n2\n\n 8\n' })
    return assertRefused(tree, () => applyPatch({ cwd: tree.root, patch, tolerant: true }), { code, message })
  })
}

test('a hunk that does not fit names the line that differs at the closest place', () => {
  const tree = makeTree({ f: '1\n2\n3\nstart()\nlet a = 1\nlet b = 2\nend()\n' })
  const patch = patchOf('f', [' start()', ' let a =1', '-let b = 2', ' end()'])
  const message =
    /line 5 it expects "let a =1" and finds "let a = 1".*\n.*\n4:start\(\)\n5:let a = 1\n6:let b = 2\n7:end/
  return assertRefused(tree, () => applyPatch({ cwd: tree.root, patch }), { code: FAILED, message })
})

test("git's hashes tell wrong counts from a lost line", async () => {
  const repo = makeRepo({ f: BEFORE })
  repo.git('add', 'f')
  const patch = repo.write('f', BEFORE.replace('b', 'x\ny')).git('diff')
  const tree = makeTree({ f: BEFORE })
  const apply = (text) => applyPatch({ cwd: tree.root, patch: text })
  await assertRefused(tree, () => apply(patch.replace('+y\n', '')), { code: INVALID, message: /"index" line/ })
  await apply(patch.replace('-1,5 +1,6', '-1,10 +1,12'))
  assert.equal(textOf(tree, 'f'), textOf(repo, 'f'))
})

test("git's hashes show a cut inside the last line", async () => {
  const repo = makeRepo({ f: 'a\n' })
  repo.git('add', 'f')
  const patch = repo.write('f', 'a\nlast words\n').git('diff').trimEnd()
  const tree = makeTree({ f: 'a\n' })
  const apply = (text) => applyPatch({ cwd: tree.root, patch: text })
  await assertRefused(tree, () => apply(patch.slice(0, -3)), { code: INVALID, message: /no line end/ })
  await apply(patch)
  assert.equal(textOf(tree, 'f'), 'a\nlast words\n')
})

test('a file with more lines than the heap can hold is refused, and the process goes on', nodeOnly, () => {
  const tree = makeTree({ f: `a\nb\nc\n${'1\n'.repeat(3_000_000)}` })
  const program = `
    const { applyPatch, replaceInFile } = require('@pi/natives/coding-agent')
    const [, cwd, patch] = process.argv
    const replace = (oldText) => replaceInFile({ cwd, path: 'f', oldText, newText: 'x', tolerant: true })
    for (const edit of [applyPatch({ cwd, patch }), replace('\\tb'), replace('b')]) {
      edit.then(() => console.log('done'), (error) => console.log(error.code))
    }`
  const args = ['--max-old-space-size=64', '-e', program, '--', tree.root, HEAD + HUNK]
  const output = execFileSync(process.execPath, args, { cwd: projectRoot, encoding: 'utf8' })
  assert.equal(output, 'ERR_LIMIT_EXCEEDED\nERR_LIMIT_EXCEEDED\ndone\n')
})

test('a large patch without line numbers applies, and the event loop goes on meanwhile', async () => {
  const lines = Array.from({ length: 200_000 }, (_, index) => (index % 10 === 5 ? `line ${index}\n` : '}\n'))
  const hunks = lines.filter((line) => line !== '}\n').map((line) => `@@\n }\n }\n-${line}+new ${line} }\n`)
  const tree = makeTree({ f: lines.join('') })
  let turns = 0
  const timer = setInterval(() => turns++, 1)
  await applyPatch({ cwd: tree.root, patch: HEAD + hunks.join('') }).finally(() => clearInterval(timer))
  assert.ok(textOf(tree, 'f') === lines.join('').replaceAll('line', 'new line'))
  assert.ok(turns > 1)
})
