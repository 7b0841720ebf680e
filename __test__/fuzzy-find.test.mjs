// What fuzzyFind promises. How well it ranks is in `ranking.test.mjs`.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { byBytes, fuzzyIn, fuzzyPaths, makeTree, numbered, pathsOf } from './support/index.mjs'

const depthOf = (path) => path.replace(/\/$/, '').split('/').length

test("rows have a path, a kind and a score, and a folder's path ends in /", async () => {
  const { matches, ...rest } = await fuzzyIn(makeTree(['widget/a.c', 'other.c']), 'widget')
  assert.deepEqual(
    matches.map(({ score: _, ...row }) => row),
    [
      { path: 'widget/', isDirectory: true },
      { path: 'widget/a.c', isDirectory: false },
    ],
  )
  assert.ok(matches[0].score > matches[1].score && matches[1].score > 0)
  assert.deepEqual(rest, { totalMatches: 2, limitReached: false, skipped: [] })
})

test('rows are in order of score, then depth, then path', async () => {
  const tree = makeTree([
    'b/c/main.rs',
    'a/c/main.rs',
    'z/main.rs',
    'Z2/main.rs',
    'y/main.rs',
    'domain.rs',
    'm/a/i/n',
    'main/',
  ])
  for (const query of ['main', 'main.rs', 'm', 'rs']) {
    const { matches } = await fuzzyIn(tree, query)
    assert.ok(matches.length >= 5)
    const order = (a, b) => b.score - a.score || depthOf(a.path) - depthOf(b.path) || byBytes(a.path, b.path)
    assert.deepEqual(matches, matches.toSorted(order))
  }
})

test('an empty or blank query lists the tree, shallowest first', async () => {
  const tree = makeTree(['a/b/c', 'a/z', 'm', 'n/o'])
  for (const query of ['', '  '])
    assert.deepEqual(await fuzzyPaths(tree, query), ['a/', 'm', 'n/', 'a/b/', 'a/z', 'n/o', 'a/b/c'])
})

test('maxResults, 100 by default, keeps the best rows; totalMatches counts them all', async () => {
  const tree = makeTree([...numbered(149, (n) => `a-note-${n}.md`), 'note.md', 'xyz'])
  const all = await fuzzyIn(tree, 'note', { maxResults: 150 })
  assert.deepEqual([all.matches.length, all.matches[0].path, all.limitReached], [150, 'note.md', false])
  for (const maxResults of [undefined, 0, 1, 149]) {
    const expected = { ...all, matches: all.matches.slice(0, maxResults ?? 100), totalMatches: 150, limitReached: true }
    assert.deepEqual(await fuzzyIn(tree, 'note', { maxResults }), expected)
  }
})

describe('the query', () => {
  test('ignores case', async () => {
    const tree = makeTree(['ReadMe.md', 'Журнал.txt'])
    for (const query of ['readme', 'README', 'rEADmE']) assert.deepEqual(await fuzzyPaths(tree, query), ['ReadMe.md'])
    assert.deepEqual(await fuzzyPaths(tree, 'жУРН'), ['Журнал.txt'])
  })

  test('ignores how accents are composed, and rows keep their spelling', async () => {
    for (const word of ['café', '한글', 'がぎ']) {
      for (const stored of ['NFC', 'NFD']) {
        const name = `${word}.md`.normalize(stored)
        const tree = makeTree([name, 'x.md'])
        for (const typed of ['NFC', 'NFD']) assert.deepEqual(await fuzzyPaths(tree, word.normalize(typed)), [name])
      }
    }
  })

  test('is words that must all match, in any order', async () => {
    const tree = makeTree(['api/user.go', 'api/blog.go', 'web/user.go'])
    for (const query of ['api user', 'user api', '  user   api '])
      assert.deepEqual(await fuzzyPaths(tree, query), ['api/user.go'])
    assert.deepEqual(await fuzzyPaths(tree, 'user qqq'), [])
  })

  test('has no operators', async () => {
    const names = ['!notes', '$id.tsx', "'quote", '^top', 'end$', '[id].ts', 'c++.md']
    const tree = makeTree([...names, 'notes', 'id.tsx', 'quote', 'top', 'end', 'i.ts', 'cc.md'])
    for (const name of names) assert.equal((await fuzzyPaths(tree, name))[0], name)
    assert.deepEqual(await fuzzyPaths(tree, '!'), ['!notes'])
    assert.deepEqual(await fuzzyPaths(tree, '.*'), [])
  })

  test('may have one slip in a word of five or more characters', async () => {
    const tree = makeTree(['src/scheduler.rs', 'src/parse.rs', 'src/lock.rs'])
    for (const query of ['schedluer', 'csheduler', 'schexuler', 'schedxuler', 'schedulerx', 'src schexuler']) {
      assert.equal((await fuzzyPaths(tree, query))[0], 'src/scheduler.rs', query)
    }
    assert.deepEqual(await fuzzyPaths(tree, 'prase'), ['src/parse.rs'])
    assert.deepEqual(await fuzzyPaths(tree, 'loxk'), [])
    assert.deepEqual(await fuzzyPaths(tree, 'sxhedxler'), [])
  })
})

describe('best first', () => {
  for (const [title, query, order] of [
    ['the exact path, a path that ends in the query, fuzzy', 'a/io.c', ['a/io.c', 'x/y/a/io.c', 'data/io.c']],
    [
      'the exact path, name, stem, then a prefix, then fuzzy',
      'make',
      ['make', 'x/y/z/make', 'x/y/make.rs', 'x/makefile', 'm_a_k_e'],
    ],
    ['a match in the name, then one in the folders', 'cfg', ['x/my_cfg_y.c', 'my_cfg_y/x.c']],
  ]) {
    test(title, async () => {
      const ranked = await fuzzyPaths(makeTree(order), query)
      assert.deepEqual(
        ranked.filter((path) => order.includes(path)),
        order,
      )
    })
  }
})

describe('positions', () => {
  for (const [path, query, positions] of [
    ['src/main.rs', 'main', [4, 5, 6, 7]],
    ['src/main.rs', 'main src', [0, 1, 2, 4, 5, 6, 7]],
    ['src/main.rs', 'main ain', [4, 5, 6, 7]],
    ['FooBar.ts', 'fb', [0, 3]],
    ['😀字/ab.md', 'ab', [4, 5]],
    ['e\u0301e\u0301/ab.md', 'ab', [5, 6]],
    ['a.md', '', []],
  ]) {
    test(`are ascending UTF-16 offsets: "${query}" in ${path}`, async () => {
      const { matches } = await fuzzyIn(makeTree([path]), query, { positions: true })
      assert.deepEqual(matches.find((match) => match.path === path).positions, positions)
    })
  }

  test('change neither rows nor scores, and mark the word after a slip too', async () => {
    const tree = makeTree(['src/scheduler.rs', 'sched/core.c', 'docs/schedule.md'])
    for (const query of ['sched', 'schexuler']) {
      const marked = await fuzzyIn(tree, query, { positions: true })
      assert.ok(pathsOf(marked).includes('src/scheduler.rs'))
      assert.deepEqual(
        marked.matches.map(({ positions: _, ...row }) => row),
        (await fuzzyIn(tree, query)).matches,
      )
      for (const { path, positions } of marked.matches) {
        assert.match(positions.map((position) => path[position]).join(''), /^sche(d|d?uler)$/)
      }
    }
  })
})

test('an absolute path under the root is taken as relative', async () => {
  const tree = makeTree(['src/main.rs', 'other/src/main.rs'])
  assert.deepEqual(await fuzzyPaths(tree, tree.path('src/main.rs')), ['src/main.rs', 'other/src/main.rs'])
})
