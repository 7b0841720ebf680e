import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { FileType, fuzzyFind, glob } from '@pi/natives'
import {
  EVERYTHING,
  filesOf,
  fuzzyIn,
  globIn,
  globPaths,
  grepIn,
  grepPaths,
  link,
  makeRepo,
  makeTree,
  oneAnswer,
  resetCache,
  unixOnly,
} from '../support/index.mjs'

const typesOf = (result) => Object.fromEntries(result.matches.map(({ path, fileType }) => [path, FileType[fileType]]))

describe('links', unixOnly, () => {
  const linked = () =>
    makeTree({ 'dir/f.txt': 'text\n', gone: link('nowhere'), 'to-dir': link('dir'), 'to-file': link('dir/f.txt') })

  test('glob reports links as links, and does not enter them', async () => {
    const tree = linked()
    const types = { dir: 'Dir', 'dir/f.txt': 'File', gone: 'Symlink', 'to-dir': 'Symlink', 'to-file': 'Symlink' }
    assert.deepEqual(typesOf(await globIn(tree, '*')), types)
    assert.deepEqual(await globPaths(tree, 'to-dir/*'), [])
    assert.deepEqual(await globPaths(tree, 'to-dir/f.txt'), [])
  })

  test('with fileType File or Dir, a link counts, and is reported, as its target', async () => {
    const ofType = async (fileType) => typesOf(await globIn(linked(), '*', { fileType }))
    assert.deepEqual(await ofType(FileType.File), { 'dir/f.txt': 'File', 'to-file': 'File' })
    assert.deepEqual(await ofType(FileType.Dir), { dir: 'Dir', 'to-dir': 'Dir' })
    assert.deepEqual(await ofType(FileType.Symlink), { gone: 'Symlink', 'to-dir': 'Symlink', 'to-file': 'Symlink' })
  })

  test('a link that counts as a file has the size and mtime of that file', async () => {
    const tree = linked().setMtime('dir/f.txt', 1e12)
    const { matches } = await globIn(tree, 'to-file', { fileType: FileType.File, sortByMtime: true })
    assert.deepEqual(matches, [{ path: 'to-file', fileType: FileType.File, mtime: 1e12, size: 5 }])
  })

  test('followLinks lists a folder under each of its names', async () => {
    const result = await globIn(linked(), '*.txt', { followLinks: true })
    assert.deepEqual(typesOf(result), { 'dir/f.txt': 'File', 'to-dir/f.txt': 'File' })
    assert.deepEqual(result.skipped, [])
  })

  test('grep reads through links only with followLinks, or when path names one', async () => {
    const tree = linked()
    assert.deepEqual(await grepPaths(tree, 'text'), ['dir/f.txt'])
    assert.deepEqual(await grepPaths(tree, 'text', { followLinks: true }), ['dir/f.txt', 'to-dir/f.txt', 'to-file'])
    assert.equal((await grepIn(tree, 'text', { path: tree.path('to-file') })).totalMatches, 1)
  })

  test('fuzzyFind follows links unless told not to', async () => {
    const tree = linked()
    assert.deepEqual(filesOf(await fuzzyIn(tree, 'f.txt')), ['dir/f.txt', 'to-dir/f.txt'])
    assert.deepEqual(filesOf(await fuzzyIn(tree, 'f.txt', { followLinks: false })), ['dir/f.txt'])
    const [best] = (await fuzzyIn(tree, 'to-dir')).matches
    assert.deepEqual([best.path, best.isDirectory], ['to-dir/', true])
  })

  for (const [operation, everything] of Object.entries(EVERYTHING)) {
    for (const [kind, links, loops] of [
      ['to its own folder', { loop: link('.') }, ['loop']],
      ['to an ancestor', { 'a/b/up': link('../..') }, ['a/b/up']],
      ['between two folders', { 'a/to-b': link('../b'), 'b/to-a': link('../a') }, ['a/to-b/to-a', 'b/to-a/to-b']],
    ]) {
      test(`${operation} reports a link ${kind} as a loop`, async () => {
        const tree = makeTree({ ...links, 'ok.txt': 'text\n' })
        const result = await oneAnswer(operation, { ...everything, path: tree.root, followLinks: true })
        assert.deepEqual(
          filesOf(result).filter((path) => path.endsWith('.txt')),
          ['ok.txt'],
        )
        assert.deepEqual(result.skipped, [{ reason: 'linkLoop', count: loops.length, paths: loops }])
      })
    }

    test(`${operation} gets past links that point at each other`, async () => {
      const tree = makeTree({ a: link('b'), b: link('a'), self: link('self'), 'ok.txt': 'text\n' })
      const result = await oneAnswer(operation, { ...everything, path: tree.root, followLinks: true })
      assert.ok(filesOf(result).includes('ok.txt'))
    })
  }

  test('a loop is not reported where links are not followed, or where the pattern cannot match', async () => {
    const tree = makeTree({ 'a/loop': link('.'), 'b/ok.txt': '' })
    assert.deepEqual((await globIn(tree, '**/*')).skipped, [])
    assert.deepEqual((await globIn(tree, 'b/**', { followLinks: true })).skipped, [])
    assert.deepEqual((await fuzzyIn(tree, 'ok', { exclude: 'a' })).skipped, [])
  })

  test('ignore rules and the pruning of node_modules apply behind a followed link', async () => {
    const outside = makeTree({
      '.gitignore': 'own.txt',
      'own.txt': '',
      'a.log': '',
      'a.txt': '',
      'node_modules/m.txt': '',
    })
    const tree = makeRepo({ '.gitignore': '*.log', src: link(outside.root) })
    assert.deepEqual(await globPaths(tree, 'src/**', { followLinks: true }), ['src/a.txt'])
  })

  test('a listing that follows links is never served to a call that does not, nor the reverse', async () => {
    const path = makeTree({ 'real/a.txt': '', 'root/src': link('../real') }).path('root')
    const fuzzy = async () =>
      assert.deepEqual(filesOf(await fuzzyFind({ path, query: 'a.txt', cache: true })), ['src/a.txt'])
    const plain = async () =>
      assert.deepEqual(typesOf(await glob({ path, pattern: '*', cache: true })), { src: 'Symlink' })
    for (const order of [
      [fuzzy, plain],
      [plain, fuzzy],
    ]) {
      resetCache()
      for (const check of order) await check()
    }
  })
})
