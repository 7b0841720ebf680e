// Files and patches that are not valid UTF-8.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { applyPatch, replaceInFile } from '@pi/natives/coding-agent'
import { makeRepo, makeTree, seededRandom } from '../support/index.mjs'
import { assertRefused, bytesOf, patchOf, textOf } from './disk.mjs'

const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)))
const latin1 = (text) => Buffer.from(text, 'latin1')

/** What `git diff` prints for a change of the file `f`. */
function gitDiff(before, after) {
  const repo = makeRepo({ f: before })
  repo.git('add', 'f')
  repo.write('f', after).git('diff', '--output=patch')
  return bytesOf(repo, 'patch')
}

test('a diff that adds a byte which is not UTF-8 applies as bytes, and is refused as text', async () => {
  const patch = gitDiff('a\n', latin1('a\ncr\xe8me\n'))
  const tree = makeTree({ f: 'a\n' })
  const expected = { code: 'ERR_ENCODING', message: /line 7 .* as bytes/ }
  await assertRefused(tree, () => applyPatch({ cwd: tree.root, patch: patch.toString() }), expected)
  await applyPatch({ cwd: tree.root, patch: new Uint8Array(patch) })
  assert.deepEqual(bytesOf(tree, 'f'), latin1('a\ncr\xe8me\n'))
})

test("a diff that adds a real U+FFFD applies as text, since git's hash confirms it", async () => {
  const tree = makeTree({ f: 'a\n' })
  await applyPatch({ cwd: tree.root, patch: gitDiff('a\n', 'a\n\ufffd\n').toString() })
  assert.equal(textOf(tree, 'f'), 'a\n\ufffd\n')
})

test('a diff as bytes reproduces any bytes, with or without its hashes', async () => {
  const random = seededRandom(1)
  const line = () =>
    bytes(
      random.list(1, 6, () => random.int(0x7e, 0xff)),
      [0xff, 0x0a],
    )
  for (let round = 0; round < 10; round++) {
    const lines = random.list(3, 12, line)
    const [before, after] = [bytes(...lines), bytes(...lines.with(random.int(0, 2), line()), 'é😀\n')]
    const patch = gitDiff(before, after)
    const tree = makeTree({ f: before })
    await applyPatch({ cwd: tree.root, patch: round % 2 ? patch : patch.subarray(patch.indexOf('--- a/')) })
    assert.deepEqual(bytesOf(tree, 'f'), after)
  }
})

test('a patch that was saved as UTF-16 or with a BOM applies as bytes', async () => {
  const text = `\ufeff${patchOf('f', ['-é', '+è']).replaceAll('\n', '\r\n')}`
  for (const patch of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
    const tree = makeTree({ f: 'é\n' })
    await applyPatch({ cwd: tree.root, patch })
    assert.equal(textOf(tree, 'f'), 'è\n')
  }
})

const EDITS = {
  replaceInFile: (cwd, oldText, newText, encoding) => replaceInFile({ cwd, path: 'f', oldText, newText, encoding }),
  applyPatch: (cwd, oldText, newText, encoding) =>
    applyPatch({ cwd, patch: patchOf('f', [`-${oldText}`, `+${newText}`]), encoding }),
}

for (const [name, edit] of Object.entries(EDITS)) {
  test(`${name} keeps a stray byte on another line of UTF-8`, async () => {
    const saved = (line) => bytes('é日本語 😀\n', [0xff], `\n${line}\nend`, [0xe2, 0x82])
    const tree = makeTree({ f: saved('old') })
    await edit(tree.root, 'old', 'new ü')
    assert.deepEqual(bytesOf(tree, 'f'), saved('new ü'))
  })

  test(`${name} keeps the second code of a character on other lines, and refuses to lose it`, async () => {
    // Shift_JIS has ≒ at 81E0, which encoders write, and at 8790.
    const saved = (line) => bytes([0x87, 0x90], `\n${line}\n`, [0x87, 0x90], 'x\n')
    const tree = makeTree({ f: saved('old') })
    await edit(tree.root, 'old', 'new\t', 'shift_jis')
    assert.deepEqual(bytesOf(tree, 'f'), saved('new\t'))
    await assertRefused(tree, () => edit(tree.root, '≒x', '≒y', 'shift_jis'), { code: 'ERR_ENCODING' })
  })

  test(`${name} writes the four-byte codes of GB18030`, async () => {
    const tree = makeTree({ f: bytes([0xd6, 0xd0], '\nold\n') })
    await edit(tree.root, 'old', '😀', 'gb18030')
    assert.deepEqual(bytesOf(tree, 'f'), bytes([0xd6, 0xd0], '\n', [0x94, 0x39, 0xfc, 0x36], '\n'))
  })

  test(`${name} does not let a lone surrogate pass for a stray byte`, () => {
    const tree = makeTree({ f: 'old\n' })
    return assertRefused(tree, () => edit(tree.root, 'old', '\udcff'), { code: 'ERR_ENCODING' })
  })
}
