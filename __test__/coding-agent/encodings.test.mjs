// Every way to edit a file, on every way that the file may have been saved.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { applyPatch, replaceInFile, writeFile } from '@pi/natives/coding-agent'
import { makeTree, seededRandom } from '../support/index.mjs'
import { assertRefused, bytesOf, patchOf, textOf } from './disk.mjs'

/** Each changes the middle line of three in `f`, speaking UTF-8 and LF as a model does. */
const EDITS = {
  writeFile: (cwd, [first, , last], line, options) =>
    writeFile({ cwd, path: 'f', content: `${first}\n${line}\n${last}\n`, ...options }),
  replaceInFile: (cwd, [first, old], line, options) =>
    replaceInFile({ cwd, path: 'f', oldText: `${first}\n${old}\n`, newText: `${first}\n${line}\n`, ...options }),
  applyPatch: (cwd, [first, old, last], line, options) =>
    applyPatch({ cwd, patch: patchOf('f', [` ${first}`, `-${old}`, `+${line}`, ` ${last}`]), ...options }),
}

const windows1252 = (text) => Buffer.from(text.replace('€', '\x80').replace('’', '\x92'), 'latin1')
const windows1251 = (text) => Buffer.from([...text].map((letter) => letter.charCodeAt(0) - (letter > 'z' ? 0x350 : 0)))
const shiftJis = (text) =>
  Buffer.from([...text].flatMap((kana) => (kana > 'z' ? [0x82, kana.charCodeAt(0) - 0x2fa2] : kana.charCodeAt(0))))

const FRENCH = ['Le café coûte 2 € à côté de l’école', 'déjà vu', 'très bientôt', 'crème brûlée']
const UNICODE = ['café', 'old 😀', '日本語', 'new 🎉']
const ENCODINGS = {
  'UTF-8': [UNICODE, (text) => Buffer.from(text)],
  'UTF-8 with a BOM': [UNICODE, (text) => Buffer.from(`\ufeff${text}`)],
  'UTF-16LE': [UNICODE, (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  'UTF-16BE': [UNICODE, (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  'windows-1252': [FRENCH, windows1252],
  'windows-1251': [['Привет, это первая строка файла', 'старая строка', 'последняя строка', 'новая'], windows1251],
  Shift_JIS: [['これはさいしょのぎょうです', 'ふるいぎょう', 'おわりのぎょうです', 'あたらしい'], shiftJis],
}
const LINE_ENDS = {
  LF: ['\n', '\n', '\n'],
  CRLF: ['\r\n', '\r\n', '\r\n'],
  CR: ['\r', '\r', '\r'],
  'one CRLF among LF': ['\n', '\r\n', '\n'],
  'one LF among CRLF': ['\r\n', '\n', '\r\n'],
}

for (const [name, edit] of Object.entries(EDITS)) {
  describe(name, () => {
    for (const [encoding, [[first, old, last, line], encode]] of Object.entries(ENCODINGS)) {
      test(`keeps ${encoding}, with any line ends`, async () => {
        for (const [kind, ends] of Object.entries(LINE_ENDS)) {
          const saved = (...lines) => encode(lines.map((text, index) => text + ends[index]).join(''))
          const tree = makeTree({ f: saved(first, old, last) })
          await edit(tree.root, [first, old, last], line)
          assert.deepEqual(bytesOf(tree, 'f'), saved(first, line, last), kind)
        }
      })
    }

    test('refuses a character that the code page lacks', async () => {
      const tree = makeTree({ f: windows1252(`${FRENCH.slice(0, 3).join('\n')}\n`) })
      await assertRefused(tree, () => edit(tree.root, FRENCH, 'a → b'), { code: 'ERR_ENCODING', message: /U\+2192/ })
    })

    test('refuses half of a surrogate pair', async () => {
      const tree = makeTree({ f: 'a\nb\nc\n' })
      await assertRefused(tree, () => edit(tree.root, ['a', 'b', 'c'], '\ud83d'), { code: 'ERR_ENCODING' })
    })

    test('refuses to write U+FFFD over a stray byte in UTF-8', async () => {
      const first = 'é日本語 '.repeat(30)
      const tree = makeTree({ f: Buffer.concat([Buffer.from(`${first}\nb\nc`), Buffer.of(0xff, 0x0a)]) })
      const expected = { code: 'ERR_ENCODING', message: /line 3/ }
      // The other two edits hold the third line, and so its U+FFFD.
      const line = name === 'replaceInFile' ? 'x\ufffd' : 'x'
      await assertRefused(tree, () => edit(tree.root, [first, 'b', 'c\ufffd'], line), expected)
    })

    test('takes the encoding from the caller', async () => {
      const tree = makeTree({ f: Buffer.from('a\n\xa4\nc\n', 'latin1') })
      await edit(tree.root, ['a', '€', 'c'], 'œ', { encoding: 'iso-8859-15' })
      assert.deepEqual(bytesOf(tree, 'f'), Buffer.from('a\n\xbd\nc\n', 'latin1'))
    })
  })
}

test('a binary file cannot be edited, but can be replaced', async () => {
  const tree = makeTree({ f: 'a\nb\nc\n\0\x01\x02' })
  for (const edit of [EDITS.replaceInFile, EDITS.applyPatch]) {
    await assertRefused(tree, () => edit(tree.root, ['a', 'b', 'c'], 'x'), { code: 'ERR_BINARY_FILE' })
  }
  await writeFile({ cwd: tree.root, path: 'f', content: 'text' })
  assert.equal(textOf(tree, 'f'), 'text')
})

test('a BOM in the given text is not doubled', async () => {
  const tree = makeTree({ f: '\ufeffa\n' })
  await writeFile({ cwd: tree.root, path: 'f', content: '\ufeffb\n' })
  await replaceInFile({ cwd: tree.root, path: 'f', oldText: '\ufeffb', newText: '\ufeffc' })
  assert.equal(textOf(tree, 'f'), '\ufeffc\n')
})

test('with mixed line ends, lines that stay keep theirs', async () => {
  const random = seededRandom(1)
  for (let round = 0; round < 30; round++) {
    const lines = random.list(2, 12, (index) => ({ body: `line ${index};`, end: random.pick(['\n', '\r\n']) }))
    const signed = lines.flatMap(({ body }, index) => [
      (random.chance(0.25) ? '-' : ' ') + body,
      ...(random.chance(0.25) ? [`+new ${index}`] : []),
    ])
    const side = (sign) => signed.flatMap((line) => (line[0] === ' ' || line[0] === sign ? `${line.slice(1)}\n` : []))
    const [oldText, newText] = [side('-').join(''), side('+').join('')]
    const kept = lines.filter(({ body }) => signed.includes(` ${body}`))
    for (const edit of [
      (cwd) => writeFile({ cwd, path: 'f', content: newText }),
      (cwd) => replaceInFile({ cwd, path: 'f', oldText, newText }),
      (cwd) => applyPatch({ cwd, patch: patchOf('f', signed) }),
    ]) {
      const tree = makeTree({ f: lines.map(({ body, end }) => body + end).join('') })
      await edit(tree.root)
      const result = textOf(tree, 'f')
      assert.equal(result.replaceAll('\r\n', '\n'), newText)
      for (const { body, end } of kept) assert.ok(result.includes(body + end), `${edit} in round ${round}`)
    }
  }
})
