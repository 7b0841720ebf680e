import assert from 'node:assert/strict'
import { beforeEach, describe, test } from 'node:test'
import {
  glob,
  invalidateFsScanAfterDelete,
  invalidateFsScanAfterRename,
  invalidateFsScanAfterWrite,
  invalidateFsScanCache,
} from '@pi/natives'
import {
  letStampsAge,
  link,
  makeRepo,
  makeTree,
  measure,
  pathsOf,
  resetCache,
  unixOnly,
  withCwd,
  withEnv,
} from '../support/index.mjs'

beforeEach(() => resetCache())

const list = (path, options) => glob({ path, pattern: '*', cache: true, ...options })
const listed = async (path, options) => pathsOf(await list(path, options))

/** Caches each of `roots`, calls `invalidate`, and resolves to the roots that are no longer hits. */
async function expiredBy(tree, roots, invalidate, options) {
  for (const root of roots) await list(tree.path(root), options)
  await invalidate()
  const expired = []
  for (const root of roots) if ((await list(tree.path(root), options)).cacheAgeMs === 0) expired.push(root)
  return expired
}

describe('which listings a path expires', () => {
  const tree = makeTree(['data/sub/f', 'data/other/f', 'data2/f', 'dat/f'])
  const ROOTS = ['.', 'dat', 'data', 'data/other', 'data/sub', 'data2']
  for (const [title, path, expected] of [
    ['those whose root holds it, by whole segments', 'data/sub/f', ['.', 'data', 'data/sub']],
    ['those whose root it is, or lies under it', 'data', ['.', 'data', 'data/other', 'data/sub']],
    ['the same with a trailing slash', 'data/', ['.', 'data', 'data/other', 'data/sub']],
    ['a path that does not exist', 'data/x', ['.', 'data']],
    ['a path whose parents do not exist', 'data/sub/x/y/z', ['.', 'data', 'data/sub']],
    ['a path with . and ..', 'data/./sub/../../data2/f', ['.', 'data2']],
    ['a path with .. after a part that does not exist', 'data/gone/../../data2/f', ['.', 'data2']],
    ['none, for a path elsewhere', '../elsewhere/f', []],
  ]) {
    test(title, async () => {
      assert.deepEqual(await expiredBy(tree, ROOTS, () => invalidateFsScanCache(`${tree.root}/${path}`)), expected)
    })
  }

  test('a relative path is resolved against the current directory', async () => {
    const invalidate = () => withCwd(tree.path('data'), () => invalidateFsScanCache('sub/new'))
    assert.deepEqual(await expiredBy(tree, ROOTS, invalidate), ['.', 'data', 'data/sub'])
  })

  test('all of them without a path', async () => {
    assert.deepEqual(await expiredBy(tree, ROOTS, () => invalidateFsScanCache()), ROOTS)
  })

  test('every key of a root', async () => {
    const keys = [{}, { hidden: true }, { sortByMtime: true }, { followLinks: true }, { gitignore: false }]
    for (const options of keys) await list(tree.root, options)
    assert.ok((await measure(() => invalidateFsScanCache(tree.path('x')))).invalidations > 0)
    for (const options of keys) assert.equal((await list(tree.root, options)).cacheAgeMs, 0)
  })

  test('the helpers for a write, a delete and both sides of a rename', async () => {
    const [from, to] = [tree.path('dat/f'), tree.path('data2/f')]
    assert.deepEqual(await expiredBy(tree, ROOTS, () => invalidateFsScanAfterWrite(from)), ['.', 'dat'])
    assert.deepEqual(await expiredBy(tree, ROOTS, () => invalidateFsScanAfterDelete(to)), ['.', 'data2'])
    assert.deepEqual(await expiredBy(tree, ROOTS, () => invalidateFsScanAfterRename(from, to)), ['.', 'dat', 'data2'])
  })

  test('a path that is not a string is a TypeError', () => {
    assert.throws(() => invalidateFsScanCache(1), { name: 'TypeError', message: /path/ })
    assert.throws(() => invalidateFsScanAfterWrite(), { name: 'TypeError', message: /path/ })
    assert.throws(() => invalidateFsScanAfterRename('a'), { name: 'TypeError', message: /newPath/ })
  })
})

describe('links', unixOnly, () => {
  const linked = () =>
    makeTree({ 'holder/dir': link('../real'), 'holder/file': link('../real/f'), 'real/f': '', 'other/f': '' })
  const ROOTS = ['holder', 'other', 'real']

  test('a link counts both where it is and where it points', async () => {
    const tree = linked()
    for (const path of ['holder/dir', 'holder/file']) {
      assert.deepEqual(await expiredBy(tree, ROOTS, () => invalidateFsScanCache(tree.path(path))), ['holder', 'real'])
    }
  })

  test('a path through a link is canonicalized as far as it exists', async () => {
    const tree = linked()
    assert.deepEqual(
      await expiredBy(tree, ['other', 'real'], () => invalidateFsScanCache(tree.path('holder/dir/gone/f'))),
      ['real'],
    )
  })

  test('a link is followed after any number of names that do not exist', async () => {
    const tree = linked()
    const detour = `${'gone/'.repeat(500_000)}${'../'.repeat(500_000)}`
    const invalidate = () => invalidateFsScanCache(`${tree.root}/${detour}holder/dir/${'gone/'.repeat(500_000)}`)
    assert.deepEqual(await expiredBy(tree, ['other', 'real'], invalidate), ['real'])
  })

  test('a listing that reached the path through a link expires', async () => {
    const tree = linked()
    await list(tree.path('holder'), { followLinks: true })
    invalidateFsScanAfterWrite(tree.write('real/new').path('real/new'))
    assert.deepEqual(await listed(tree.path('holder'), { followLinks: true }), ['dir', 'dir/f', 'dir/new', 'file'])
  })

  test('a link that counts as its target changes type with it', async () => {
    const tree = linked()
    assert.deepEqual(await listed(tree.path('holder'), { fileType: 1 }), ['file'])
    invalidateFsScanAfterDelete(tree.remove('real/f').path('real/f'))
    assert.deepEqual(await listed(tree.path('holder'), { fileType: 1 }), [])
  })

  test("a broken link's target counts, once it appears", async () => {
    const tree = makeTree({ 'holder/dir': link('../later') })
    await list(tree.path('holder'), { followLinks: true })
    invalidateFsScanAfterWrite(tree.write('later/f').path('later/f'))
    assert.deepEqual(await listed(tree.path('holder'), { followLinks: true }), ['dir', 'dir/f'])
  })

  test('a link in the middle of a chain counts', async () => {
    const tree = makeTree({ 'holder/dir': link('../current'), current: link('v1'), 'v1/one': '', 'v2/two': '' })
    await list(tree.path('holder'), { followLinks: true })
    invalidateFsScanAfterWrite(tree.remove('current').write('current', link('v2')).path('current'))
    assert.deepEqual(await listed(tree.path('holder'), { followLinks: true }), ['dir', 'dir/two'])
  })

  test('the new end of a chain counts, though the folder that holds its start is unchanged', async () => {
    for (const target of ['../current', '../current/f']) {
      const tree = makeTree({ 'holder/l': link(target), current: link('v1'), 'v1/f': '', 'v2/f': '' })
      const options = { followLinks: true, fileType: 1 }
      await letStampsAge()
      await list(tree.path('holder'), options)
      invalidateFsScanAfterWrite(tree.remove('current').write('current', link('v2')).path('current'))
      await list(tree.path('holder'), options)
      invalidateFsScanAfterDelete(tree.remove('v2/f').path('v2/f'))
      assert.deepEqual(await listed(tree.path('holder'), options), [])
    }
  })
})

describe('a listing expires with the ignore files outside its root, even absent ones', () => {
  for (const [file, content] of Object.entries({
    'repo/.gitignore': 'gen/',
    'repo/.ignore': 'gen/',
    'repo/.git/info/exclude': 'gen/',
    'repo/.git/config': '[core]\nexcludesFile = ~/rules',
    'home/.gitconfig': '[core]\nexcludesFile = ~/rules',
    'home/.config/git/ignore': 'gen/',
  })) {
    test(file, async () => {
      const tree = makeTree({ 'repo/src/gen/a': '', 'repo/src/b': '', 'home/rules': 'gen/' })
      tree.git('init', '--template=', 'repo')
      await withEnv({ HOME: tree.path('home') }, async () => {
        assert.deepEqual(await listed(tree.path('repo/src')), ['b', 'gen', 'gen/a'])
        invalidateFsScanAfterWrite(tree.write(file, content).path(file))
        assert.deepEqual(await listed(tree.path('repo/src')), ['b'])
      })
    })
  }

  test('but not with their neighbours', async () => {
    const tree = makeRepo(['.gitignore', 'src/a'])
    assert.deepEqual(await expiredBy(tree, ['src'], () => invalidateFsScanCache(tree.path('README.md'))), [])
  })
})

test('the next call sees all changes in the tree, not only the path that was named', async () => {
  const tree = makeTree(['a/old', 'b/'])
  await list(tree.root)
  tree.remove('a/old').add(['b/new', 'named'])
  invalidateFsScanAfterWrite(tree.path('named'))
  assert.deepEqual(await listed(tree.root), ['a', 'b', 'b/new', 'named'])
})

test('a root whose parent is renamed and made again gives the new tree', async () => {
  const tree = makeTree(['parent/root/old'])
  await list(tree.path('parent/root'))
  tree.rename('parent', 'moved').write('parent/root/new')
  invalidateFsScanAfterRename(tree.path('parent'), tree.path('moved'))
  assert.deepEqual(await listed(tree.path('parent/root')), ['new'])
  assert.deepEqual(await listed(tree.path('moved/root')), ['old'])
})

test('a cached root that is deleted is ENOENT, invalidated or not', async () => {
  const tree = makeTree(['root/f'])
  await list(tree.path('root'))
  await assert.rejects(list(tree.remove('root').path('root')), { code: 'ENOENT' })
})
