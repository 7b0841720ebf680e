import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fuzzyIn, fuzzyPaths, makeTree, numbered, pathsOf, seededRandom } from './support/index.mjs'

/** For the query `cores`, from the best tier down. Without a boost, each pair ranks in this order. */
const TIERS = [
  ['a/cores', 'b/x/cores'],
  ['cores.c', 'b/cores.c'],
  ['cores.d.ts', 'b/cores.d.ts'],
  ['cores_x.c', 'b/cores_long.c'],
  ['x_cores.c', 'b/very_long_cores.c'],
  ['scores.c', 'b/cxoxrxexs.c'],
  ['corex.c', 'b/corey.c'],
]
const tiered = makeTree(TIERS.flat())

test('a boosted path leads its tier, and stays below the better tiers', async () => {
  assert.deepEqual(await fuzzyPaths(tiered, 'cores'), TIERS.flat())
  for (const boosted of TIERS) {
    const expected = TIERS.flatMap((tier) => (tier === boosted ? tier.toReversed() : tier))
    assert.deepEqual(await fuzzyPaths(tiered, 'cores', { boost: [boosted[1]] }), expected)
  }
})

test('boosted paths lead an empty query, in the order given', async () => {
  const tree = makeTree(['a/b/c', 'a/z', 'm'])
  const boost = ['a/b/c', 'a/b/', 'm', 'a/b/c']
  assert.deepEqual(await fuzzyPaths(tree, '', { boost }), ['a/b/c', 'a/b/', 'm', 'a/', 'a/z'])
})

test('a boosted path is found however far below the limit it would rank', async () => {
  const tree = makeTree([...numbered(300, (n) => `note${n}.md`), 'x/y/z/notebook_of_old.md'])
  const result = await fuzzyIn(tree, 'note', { boost: ['x/y/z/notebook_of_old.md'], maxResults: 2 })
  assert.deepEqual([pathsOf(result), result.totalMatches], [['x/y/z/notebook_of_old.md', 'note000.md'], 301])
})

test('a boosted path may be absolute, or have . and .. in it', async () => {
  const tree = makeTree(['a', 'src/z'])
  for (const path of [tree.path('src/z'), './src//z', 'x/../src/z']) {
    assert.equal((await fuzzyPaths(tree, '', { boost: [path] }))[0], 'src/z', path)
  }
})

test('a boost adds no row', async () => {
  const tree = makeTree({
    '.gitignore': 'note.log',
    'note.log': '',
    '.note': '',
    'note.md': '',
    'out/note.md': '',
    x: '',
  })
  const boost = ['note.log', '.note', 'out/note.md', 'x', 'note.txt', '../note.md', '/note.md', '', '.']
  assert.deepEqual(
    await fuzzyIn(tree, 'note', { boost, exclude: 'out' }),
    await fuzzyIn(tree, 'note', { exclude: 'out' }),
  )
})

test('with any boost the rows are the same, scores descend, and a limit gives their head', async () => {
  const random = seededRandom(5)
  const word = () => random.pick(['user', 'cache', 'render', 'parser', 'widget'])
  const files = [...new Set(random.list(200, 200, () => `${word()}/${word()}_${word()}.ts`))]
  const tree = makeTree(files)
  for (const query of ['', 'u', 'user', 'wdiget', 'cache rend', 'renpxar', 'user/pa']) {
    const boost = random.list(10, 10, () => random.pick(files))
    const all = await fuzzyIn(tree, query, { boost, maxResults: Infinity })
    assert.deepEqual(pathsOf(all).sort(), (await fuzzyPaths(tree, query, { maxResults: Infinity })).sort())
    assert.deepEqual(
      all.matches,
      all.matches.toSorted((a, b) => b.score - a.score),
    )
    assert.deepEqual((await fuzzyIn(tree, query, { boost, maxResults: 5 })).matches, all.matches.slice(0, 5))
  }
})

test('boost must be an array of strings', async () => {
  await assert.rejects(fuzzyIn(tiered, '', { boost: 'a' }), { name: 'TypeError', message: /boost must be an array/ })
  await assert.rejects(fuzzyIn(tiered, '', { boost: [1] }), { name: 'TypeError', message: /boost\[0\]/ })
})

test('composed and decomposed accents name the same path', async () => {
  const tree = makeTree(['a/main.ts', 'cafe\u0301/main.ts'])
  const [best] = await fuzzyPaths(tree, 'main', { boost: ['caf\u00e9/main.ts'] })
  assert.equal(best, 'cafe\u0301/main.ts')
})
