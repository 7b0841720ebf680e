import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { glob } from '@pi/natives'
import { asOrdinaryUser, EVERYTHING, link, makeTree, oneAnswer, searches, unixOnly } from '../support/index.mjs'

const tree = makeTree({ 'a.txt': 'text\n' })

const SHARED = {
  strings: ['path', 'exclude'],
  flags: ['hidden', 'gitignore', 'includeNodeModules', 'followLinks', 'cache'],
  numbers: ['timeoutMs'],
}
const OWN = {
  glob: {
    strings: ['pattern'],
    flags: ['recursive', 'ignoreCase', 'sortByMtime'],
    numbers: ['maxResults', 'fileType'],
  },
  fuzzyFind: { strings: ['query'], flags: ['positions'], numbers: ['maxResults'] },
  grep: {
    strings: ['pattern', 'glob', 'type', 'mode', 'encoding'],
    flags: ['literal', 'word', 'ignoreCase', 'smartCase', 'multiline', 'ranges', 'binary'],
    numbers: ['offset', 'maxCount', 'maxCountPerFile', 'context', 'contextBefore', 'contextAfter', 'maxColumns'],
  },
}

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  const options = (changes) => ({ ...everything, path: tree.root, ...changes })
  const search = (changes) => searches[operation](options(changes))
  const names = (kind) => [...SHARED[kind], ...OWN[operation][kind]]
  const refuses = (option, value, name) =>
    assert.rejects(search({ [option]: value }), { name, message: new RegExp(`\\b${option}\\b`) })
  const refusesRoot = (path, code) => assert.rejects(oneAnswer(operation, options({ path })), { code, path })

  describe(operation, () => {
    test('a missing root is ENOENT', () => refusesRoot(tree.path('missing'), 'ENOENT'))

    test('a root that is a broken link is ENOENT', unixOnly, async () => {
      await refusesRoot(makeTree({ gone: link('nowhere') }).path('gone'), 'ENOENT')
    })

    test('a root under a file is ENOTDIR', unixOnly, () => refusesRoot(tree.path('a.txt/b'), 'ENOTDIR'))

    if (operation !== 'grep') test('a root that is a file is ENOTDIR', () => refusesRoot(tree.path('a.txt'), 'ENOTDIR'))

    test('a root that cannot be read or reached is EACCES', unixOnly, async () => {
      const locked = makeTree(['shut/inner/']).chmod('shut', 0o000)
      try {
        await asOrdinaryUser(async () => {
          await refusesRoot(locked.path('shut'), 'EACCES')
          await refusesRoot(locked.path('shut/inner'), 'EACCES')
        })
      } finally {
        locked.chmod('shut', 0o755)
      }
    })

    test('a root that is a loop of links, or too long, is an error with its path', unixOnly, async () => {
      for (const path of [makeTree({ a: link('b'), b: link('a') }).path('a'), tree.path('x'.repeat(10_000))]) {
        await assert.rejects(search({ path }), { code: /^E[A-Z]+$/, path })
      }
    })

    test('a value of the wrong type is a TypeError that names the option', async () => {
      for (const option of names('strings')) for (const value of [1, {}, [1]]) await refuses(option, value, 'TypeError')
      for (const option of names('flags')) for (const value of ['true', 1]) await refuses(option, value, 'TypeError')
      for (const option of names('numbers')) for (const value of ['1', 1n]) await refuses(option, value, 'TypeError')
      await refuses('signal', new AbortController(), 'TypeError')
      await refuses('path', 'a\0b', 'TypeError')
      await refuses(OWN[operation].strings[0], undefined, 'TypeError')
    })

    test('a negative or NaN number is a RangeError that names the option', async () => {
      for (const option of names('numbers')) for (const value of [-1, NaN]) await refuses(option, value, 'RangeError')
    })

    test('huge numbers and Infinity are not errors', async () => {
      for (const option of names('numbers').filter((name) => name !== 'fileType')) {
        for (const value of [2 ** 31, 2 ** 32, 2 ** 53, 1e300, Infinity]) {
          const { matches } = await search({ [option]: value, mode: 'content' })
          assert.equal(matches.length, option === 'offset' ? 0 : 1, `${option}: ${value}`)
        }
      }
    })

    test('missing options reject; nothing is thrown synchronously', async () => {
      for (const value of [undefined, null, '*']) await assert.rejects(searches[operation](value), TypeError)
    })

    test('an exclude that cannot be used is ERR_INVALID_PATTERN, and shows its text', async () => {
      await assert.rejects(search({ exclude: '../up' }), { code: 'ERR_INVALID_PATTERN', message: /\.\.\/up/ })
      await assert.rejects(search({ exclude: '!keep' }), { code: 'ERR_INVALID_PATTERN', message: /!keep/ })
    })

    if (operation === 'grep') {
      test('an unknown mode, type or encoding is a RangeError that names the option', async () => {
        for (const option of ['mode', 'type', 'encoding']) await refuses(option, 'no-such-thing', 'RangeError')
      })
    }
  })
}

test('an onMatch that is not a function is a TypeError', async () => {
  await assert.rejects(glob({ path: tree.root, pattern: '*' }, 'log'), { name: 'TypeError', message: /onMatch/ })
})

test('a lone surrogate or a NUL in a pattern gives an answer', async () => {
  for (const text of ['\ud800', 'x\0y']) {
    for (const search of Object.values(searches)) {
      assert.deepEqual((await search({ path: tree.root, pattern: text, query: text })).matches, [])
    }
  }
})
