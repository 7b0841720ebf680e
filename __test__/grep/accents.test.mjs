// Composed and decomposed accents match each other, with and without signatures.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { grepIn, grepPaths, makeTree, seededRandom } from '../support/index.mjs'

const FORMS = ['NFC', 'NFD']
const inBothForms = (text) => makeTree(Object.fromEntries(FORMS.map((form) => [form, text.normalize(form)])))

for (const [text, pattern, options] of [
  ['un café noir', 'café'],
  ['un café (noir)', 'café (noir)', { literal: true }],
  ['UN CAFÉ NOIR', 'café noir', { ignoreCase: true }],
  ['un Café noir', 'café', { smartCase: true, word: true }],
  ['créée', '^cré{2}e$'],
  ['créée', '^cré+e$'],
  ['très bon', 'tr[éè]s'],
  ['très bon', 'tr[a-zà-ÿ]s bon'],
  ['TRÈS BON', 'tr[éè]s', { ignoreCase: true }],
  ['un café noir', '(?<=café )noir'],
  ['été été', '(été) \\1'],
  ['café\nthé', 'café\\nthé', { multiline: true }],
  ['tiếng Việt', 'tiếng Việt'],
  ['한국어 파일을 엽니다', '한국어 파일'],
  ['データがある', 'データが'],
  ['новый ёж', 'новый ёж|other'],
]) {
  for (const form of FORMS) {
    test(`${pattern.normalize(form)} in ${form} finds both forms ${JSON.stringify(options) ?? ''}`, async () => {
      const result = await grepIn(inBothForms(text), pattern.normalize(form), options)
      assert.deepEqual(
        result.matches.map(({ path, line }) => [path, line]),
        FORMS.map((saved) => [saved, text.normalize(saved)]),
      )
      assert.equal(result.patternUsed, undefined)
    })
  }
}

test('a range covers the letter as the file spells it', async () => {
  const { matches } = await grepIn(inBothForms('un café noir'), 'café', { ranges: true })
  assert.deepEqual(
    matches.map(({ ranges }) => ranges),
    [[[3, 7]], [[3, 8]]],
  )
})

test('a letter with only one of its two accents composed is found', async () => {
  assert.deepEqual(await grepPaths(makeTree({ f: 'Vi\u00ea\u0323t' }), 'Vi\u1ec7t'), ['f'])
})

test('another accent, or none, is another letter', async () => {
  const tree = inBothForms('cafe cafè')
  for (const pattern of ['café', 'cafe\u0301', 'caf[éê]', 'caf[e\u0301]']) {
    assert.deepEqual(await grepPaths(tree, pattern), [])
  }
})

test('an escape names exactly one form', async () => {
  const tree = inBothForms('café')
  assert.deepEqual(await grepPaths(tree, 'caf\\x{e9}'), ['NFC'])
  assert.deepEqual(await grepPaths(tree, 'cafe\\x{301}'), ['NFD'])
})

test('text that mixes the forms is found wherever its composed form is', async () => {
  const random = seededRandom(1)
  const letters = (least, most) => random.list(least, most, () => random.pick([...'éèñüÅệがй각xy ']))
  const mixed = (characters) => characters.map((letter) => letter.normalize(random.pick(FORMS))).join('')
  const texts = random.list(20, 20, () => letters(20, 40))
  const tree = makeTree(Object.fromEntries(texts.map((text, index) => [`f${index + 10}`, mixed(text)])))
  for (let round = 0; round < 40; round++) {
    const start = random.int(0, 10)
    const piece = random.pick(texts).slice(start, start + random.int(1, 9))
    const expected = texts.flatMap((text, index) => (text.join('').includes(piece.join('')) ? [`f${index + 10}`] : []))
    assert.deepEqual(await grepPaths(tree, mixed(piece), { literal: random.chance(0.5) }), expected)
  }
})
