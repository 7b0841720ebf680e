// The internal functions with which the edit tools decode and encode the bytes that they hold.

import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { test } from 'node:test'
import natives, { readText } from '@pi/natives'
import { makeTree } from '../support/index.mjs'

const { decodeText, detectEncoding, encodeText } = createRequire(import.meta.url)('../../dist/natives/src/index.js')

for (const [encoding, text] of [
  ['utf-8', '\ufeffcafé 😀\n'],
  ['utf-16le', '\ufeffcafé 😀\r\n'],
  ['utf-16be', 'café and tea\n'],
  ['windows-1252', 'café “crème” à 5 €\n'],
  ['windows-1251', 'Съешь ещё этих мягких французских булок\n'],
  ['shift_jis', 'これは日本語のテキストです。文字コードを調べます。\n'],
]) {
  test(`bytes in ${encoding} are read as readText reads them`, async () => {
    const bytes = encodeText(text, encoding)
    const read = await readText(makeTree({ file: bytes }).path('file'))
    assert.deepEqual([read.encoding, read.text], [encoding, text.replace('\ufeff', '')])
    assert.deepEqual([detectEncoding(bytes), decodeText(bytes, encoding)], [encoding, text])
  })
}

test('binary bytes have no encoding, a fallback applies only to invalid UTF-8, and an unknown one is refused', () => {
  assert.equal(detectEncoding(Buffer.from([0x89, 0, 0, 1, 2])), undefined)
  assert.equal(detectEncoding(Buffer.alloc(0)), 'utf-8')
  assert.equal(detectEncoding(Buffer.from('é'), 'cp1251'), 'utf-8')
  assert.equal(detectEncoding(Buffer.from([0xe9]), 'cp1251'), 'windows-1251')
  assert.throws(() => detectEncoding(Buffer.from('a'), 'nope'), { name: 'RangeError', code: 'ERR_INVALID_ARG_VALUE' })
})

test('the package does not export these functions', () => {
  assert.deepEqual([natives.decodeText, natives.detectEncoding, natives.encodeText], [undefined, undefined, undefined])
})
