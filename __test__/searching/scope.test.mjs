// The options that the three searches share.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import {
  EVERYTHING,
  filesOf,
  filesWith,
  fuzzyPaths,
  globPaths,
  grepPaths,
  link,
  makeRepo,
  makeTree,
  oneAnswer,
  searches,
  unixOnly,
  withCwd,
} from '../support/index.mjs'

const tree = makeRepo({
  ...filesWith('text\n', ['.env', '.config/a.txt', 'dist/a.js', 'distant.js', 'out.log', 'src/a.js', 'src/dist/b.js']),
  ...filesWith('text\n', ['node_modules/m/i.js', 'src/node_modules/n.js']),
  '.git/info/exclude': '*.log\n',
})
const PLAIN = ['dist/a.js', 'distant.js', 'src/a.js', 'src/dist/b.js']
const HIDDEN = ['.config/a.txt', '.env']

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  const search = (options) => oneAnswer(operation, { ...everything, path: tree.root, hidden: false, ...options })
  const files = async (options) => filesOf(await search(options))

  describe(operation, () => {
    test('leaves out ignored files and node_modules, and says that nothing was cut or skipped', async () => {
      const result = await search()
      assert.deepEqual(filesOf(result), PLAIN)
      assert.equal(result.limitReached, false)
      assert.deepEqual(result.skipped, [])
    })

    test('hidden is true by default for grep alone', async () => {
      assert.deepEqual(await files({ hidden: undefined }), operation === 'grep' ? [...HIDDEN, ...PLAIN] : PLAIN)
      assert.deepEqual(await files({ hidden: true }), [...HIDDEN, ...PLAIN])
    })

    test('.git is pruned whatever the options say', async () => {
      const all = await files({ hidden: true, gitignore: false, includeNodeModules: true })
      assert.deepEqual(
        all.filter((path) => path.startsWith('.')),
        HIDDEN,
      )
    })

    test('gitignore: false brings ignored files back', async () => {
      assert.deepEqual(await files({ gitignore: false }), [...PLAIN, 'out.log'].sort())
    })

    test('includeNodeModules enters it at any depth', async () => {
      const expected = [...PLAIN, 'node_modules/m/i.js', 'src/node_modules/n.js'].sort()
      assert.deepEqual(await files({ includeNodeModules: true }), expected)
    })

    for (const [exclude, expected] of [
      ['dist', ['distant.js', 'src/a.js']],
      ['dist/', ['distant.js', 'src/a.js']],
      ['./dist', ['distant.js', 'src/a.js', 'src/dist/b.js']],
      ['src/dist', ['dist/a.js', 'distant.js', 'src/a.js']],
      ['src/**', ['dist/a.js', 'distant.js']],
      ['**/dist/**', ['distant.js', 'src/a.js']],
      ['dist*/', ['distant.js', 'src/a.js']],
      ['a.js', ['distant.js', 'src/dist/b.js']],
      [['a.*', '{b,c}.js'], ['distant.js']],
      [[], PLAIN],
    ]) {
      test(`exclude: ${JSON.stringify(exclude)}`, async () => assert.deepEqual(await files({ exclude }), expected))
    }

    test('exclude takes an absolute path under the root', async () => {
      assert.deepEqual(await files({ exclude: tree.path('src') }), ['dist/a.js', 'distant.js'])
    })

    test('the root is the current directory, or is resolved against it', async () => {
      await withCwd(tree.path('src'), async () => {
        assert.deepEqual(await files({ path: undefined }), ['a.js', 'dist/b.js'])
        assert.deepEqual(await files({ path: 'dist' }), ['b.js'])
        assert.deepEqual(await files({ path: './dist/../../dist/' }), ['a.js'])
      })
    })

    test('a root that is hidden, or lies in node_modules, is searched', async () => {
      assert.deepEqual(await files({ path: tree.path('.config') }), ['a.txt'])
      assert.deepEqual(await files({ path: tree.path('node_modules') }), ['m/i.js'])
      assert.deepEqual(await files({ path: tree.path('node_modules/m') }), ['i.js'])
    })

    test('a root that is a link is followed, even without followLinks', unixOnly, async () => {
      const path = makeTree({ alias: link(tree.path('src')) }).path('alias')
      assert.deepEqual(await files({ path, followLinks: false }), ['a.js', 'dist/b.js'])
    })

    test('a root whose name looks like a glob is taken to the letter', async () => {
      const odd = makeTree({ '[a] {b} (c)!/f.txt': 'text' })
      assert.deepEqual(await files({ path: odd.path('[a] {b} (c)!') }), ['f.txt'])
    })

    test('an empty folder gives no rows', async () => {
      const { matches, totalMatches } = await search({ path: makeTree().root })
      assert.deepEqual({ matches, totalMatches }, { matches: [], totalMatches: 0 })
    })

    test('an uncached call has a cacheAgeMs of 0, and leaves its options alone', async () => {
      const options = Object.freeze({ ...everything, path: tree.root, exclude: Object.freeze(['dist']) })
      assert.equal((await searches[operation](options)).cacheAgeMs, 0)
    })
  })
}

test('a glob that mentions node_modules enters it, unless includeNodeModules is false', async () => {
  assert.deepEqual(await globPaths(tree, 'node_modules/**/*.js'), ['node_modules/m/i.js'])
  assert.deepEqual(await globPaths(tree, '**/node_modules/*.js'), ['src/node_modules/n.js'])
  assert.deepEqual(await grepPaths(tree, 'text', { glob: 'node_modules/**' }), ['node_modules/m/i.js'])
  assert.deepEqual(await globPaths(tree, 'node_modules/**', { includeNodeModules: false }), [])
  assert.deepEqual(await grepPaths(tree, 'text', { glob: 'node_modules/**', includeNodeModules: false }), [])
})

test('an exclusion or a query that mentions node_modules does not enter it', async () => {
  assert.deepEqual(await globPaths(tree, ['*.js', '!src/node_modules']), PLAIN)
  assert.deepEqual(await globPaths(tree, '*.js', { exclude: 'src/node_modules' }), PLAIN)
  assert.deepEqual(await fuzzyPaths(tree, 'node_modules/m/i.js'), [])
})

test('paths are sorted by their UTF-8 bytes, across folders', async () => {
  // U+FF5E sorts before U+1F600 in UTF-8, and after it in UTF-16.
  const files = ['Z', '_', 'src-b/q.js', 'src.js', 'src/a', 'src0', 'ß', '\uff5e', '😀']
  const sorted = makeTree(filesWith('text', files.toReversed()))
  assert.deepEqual(await globPaths(sorted, '*'), ['Z', '_', 'src', 'src-b', ...files.slice(2)])
  assert.deepEqual(await grepPaths(sorted, 'text'), files)
  for (let limit = 1; limit < files.length; limit++) {
    assert.deepEqual(await globPaths(sorted, '*', { fileType: 1, maxResults: limit }), files.slice(0, limit))
    assert.deepEqual(await grepPaths(sorted, 'text', { maxCount: limit }), files.slice(0, limit))
  }
})

test('a .git of any kind and depth is pruned, and names like it are not', async () => {
  const nested = makeTree(['a/.git/x', 'b/.git', '.github/x', 'c.git/x'])
  const options = { hidden: true, gitignore: false }
  assert.deepEqual(await globPaths(nested, '*', options), ['.github', '.github/x', 'a', 'b', 'c.git', 'c.git/x'])
  assert.deepEqual(await globPaths(nested, 'a/.git/*', options), [])
})
