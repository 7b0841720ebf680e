// Texts, signatures and memos share `maxBytes` with the listings.

import assert from 'node:assert/strict'
import { beforeEach, test } from 'node:test'
import { configureFsScanCache, FileMemo, fsScanCacheStats, grep, invalidateFsScanCache, readText } from '@pi/natives'
import { filesWith, letStampsAge, makeTree, measure, numbered, resetCache, unixOnly } from '../support/index.mjs'

const names = numbered(40, String)
const tree = makeTree({ ...filesWith('x'.repeat(10_000), names), large: 'x'.repeat(200_000) })
const memo = new FileMemo({ name: 'test' })
const isCached = async (name) => (await readText(tree.path(name))).cached
const bytes = () => fsScanCacheStats().bytes

beforeEach(async () => {
  await letStampsAge()
  resetCache({ maxBytes: 100_000 })
})

test('the texts used least recently give way', async () => {
  for (const name of names) {
    await readText(tree.path(name))
    await readText(tree.path('000'))
    assert.ok(bytes() <= 100_000)
  }
  assert.deepEqual([await isCached('000'), await isCached('039'), await isCached('001')], [true, true, false])
})

test('the oldest memos give way', async () => {
  for (const name of names) await memo.set(tree.path(name), name.repeat(3000))
  assert.ok(bytes() > 50_000 && bytes() <= 100_000)
  assert.equal(await memo.get(tree.path('000')), undefined)
  assert.equal(await memo.get(tree.path('039')), '039'.repeat(3000))
})

test('a value that cannot fit alone is not kept, and pushes out only its predecessor', async () => {
  await readText(tree.path('000'))
  await memo.set(tree.path('000'), 'small')
  const before = bytes()
  await memo.set(tree.path('001'), 'small')
  await memo.set(tree.path('001'), 'x'.repeat(200_000))
  assert.deepEqual([await isCached('large'), await isCached('large'), bytes()], [false, false, before])
  assert.deepEqual([await memo.get(tree.path('000')), await memo.get(tree.path('001'))], ['small', undefined])
})

test('texts go first, then signatures, then memos', unixOnly, async () => {
  const reads = async () => (await measure(() => grep({ path: tree.root, pattern: 'absent', cache: true }))).filesRead
  await memo.set(tree.path('000'), 1)
  await reads()
  const withoutTexts = bytes()
  await readText(tree.path('000'))

  configureFsScanCache({ maxBytes: withoutTexts })
  assert.equal(bytes(), withoutTexts)
  assert.deepEqual([await isCached('000'), await reads()], [false, 0])
  configureFsScanCache({ maxBytes: withoutTexts - 1 })
  assert.deepEqual([await reads(), await memo.get(tree.path('000'))], [41, 1])
})

test('invalidation without a path frees texts and memos', async () => {
  await readText(tree.path('000'))
  await memo.set(tree.path('000'), 1)
  invalidateFsScanCache()
  assert.deepEqual([bytes(), await memo.get(tree.path('000'))], [0, undefined])
})
