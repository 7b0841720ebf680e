// Pruning the walk, and narrowing a listing to a range, never change the answer.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { glob } from '@pi/natives'
import {
  assertSame,
  byBytes,
  link,
  makeTree,
  outcomeOf,
  pathsOf,
  resetCache,
  seededRandom,
  unixOnly,
} from '../support/index.mjs'

// Prefixes of each other, with characters on both sides of `/` in byte order.
const FOLDERS = ['a', 'a-b', 'a.d', 'a0', 'ab', 'B', '.h', 'ß']
const FILES = ['a.c', 'ab.c', 'b.h', 'C.C', '.x', 'ß.c']

/** Segments of a glob, each with the regular expression that it stands for. */
const SEGMENTS = [
  ...[...FOLDERS, ...FILES].map((name) => [name, name.replaceAll('.', '\\.')]),
  ...Array(4).fill(['*', '[^/]*']),
  ['a*', 'a[^/]*'],
  ['*b*', '[^/]*b[^/]*'],
  ['*.c', '[^/]*\\.c'],
  ['.*', '\\.[^/]*'],
  ['?', '[^/]'],
  ['a?', 'a[^/]'],
  ['?.?', '[^/]\\.[^/]'],
  ['[a-b]*', '[a-b][^/]*'],
  ['[!a]*', '[^a/][^/]*'],
  ['{a,ab,.h}', '(a|ab|\\.h)'],
  ['a{,0,-b}', 'a(|0|-b)'],
  ['*.{c,h}', '[^/]*\\.(c|h)'],
]

/** A pattern, and a test of paths that works without pruning. */
function randomPattern(random, ignoreCase) {
  let text = ''
  let source = ''
  const count = random.int(1, 3)
  for (let index = 0; index < count; index++) {
    if (random.chance(0.25)) [text, source] = [`${text}**/`, `${source}([^/]+/)*`]
    const [segment, expression] = random.pick(SEGMENTS)
    const separator = index + 1 < count ? '/' : ''
    ;[text, source] = [text + segment + separator, source + expression + separator]
  }
  if (random.chance(0.15)) [text, source] = [`${text}/**`, `${source}/.+`]
  const regex = new RegExp(`^${text.includes('/') ? '' : '(.*/)?'}${source}$`, ignoreCase ? 'iu' : 'u')
  return { text, matches: (path) => regex.test(path) }
}

const randomFiles = (random) =>
  random.list(150, 150, () => [...random.list(0, 3, () => random.pick(FOLDERS)), random.pick(FILES)].join('/'))

const withAncestors = (path) => path.split('/').map((_, index, names) => names.slice(0, index + 1).join('/'))

for (let seed = 0; seed < 4; seed++) {
  test(`glob agrees with a regular expression tried on every path, seed ${seed}`, async () => {
    const random = seededRandom(seed)
    const files = randomFiles(random)
    const entries = [...new Set(files.flatMap(withAncestors))].sort(byBytes)
    const path = makeTree(files).root
    resetCache()
    let answered = 0
    for (let round = 0; round < 250; round++) {
      const ignoreCase = random.chance(0.2)
      const patterns = random.list(1, 3, () => randomPattern(random, ignoreCase))
      const exclusions = random.list(0, 1, () => randomPattern(random, ignoreCase))
      const maxResults = random.pick([Infinity, Infinity, random.int(1, 20)])
      const all = entries
        .filter((entry) => patterns.some(({ matches }) => matches(entry)))
        .filter((entry) => !exclusions.some(({ matches }) => withAncestors(entry).some(matches)))
      const pattern = [...patterns.map(({ text }) => text), ...exclusions.map(({ text }) => `!${text}`)]
      for (const cache of [true, false]) {
        const options = { pattern, ignoreCase, maxResults, cache, hidden: true }
        const result = await glob({ path, ...options })
        assertSame([pathsOf(result), result.limitReached], [all.slice(0, maxResults), all.length > maxResults], options)
      }
      if (all.length > 0) answered++
    }
    assert.ok(answered > 125, 'most patterns should match something')
  })

  test(`a pruned walk agrees with a whole listing under any options, seed ${seed}`, unixOnly, async () => {
    const random = seededRandom(seed)
    const tree = makeTree(randomFiles(random)).add({
      '.gitignore': 'a0/\n!a/a0/\nab/*.c',
      'a/.gitignore': 'b.h',
      'a/loop': link('..'),
      'a-b/alias': link('../ab'),
      'ab/alias.c': link('../.gitignore'),
      'ab/gone.c': link('nowhere'),
    })
    resetCache()
    const maybe = (...choices) => random.pick([undefined, ...choices])
    for (let round = 0; round < 250; round++) {
      const options = {
        path: tree.root,
        pattern: random.list(1, 2, () => randomPattern(random).text + random.pick(['', '', '', '/'])),
        exclude: random.list(0, 1, () => randomPattern(random).text),
        hidden: maybe(true, false),
        gitignore: maybe(false),
        followLinks: maybe(true),
        recursive: maybe(false),
        ignoreCase: maybe(undefined, true),
        sortByMtime: maybe(undefined, true),
        fileType: maybe(undefined, 1, 2, 3),
        maxResults: maybe(random.int(0, 10)),
      }
      const { result } = await outcomeOf('glob', { ...options, cache: true })
      assertSame(await outcomeOf('glob', options), { result }, options)
    }
  })
}
