// The many spellings that a path has on Windows, and the errors that only Windows gives.

import assert from 'node:assert/strict'
import { closeSync, constants, openSync } from 'node:fs'
import { toNamespacedPath } from 'node:path'
import { describe, test } from 'node:test'
import { glob, grep, invalidateFsScanCache, readText } from '@pi/natives'
import {
  filesWith,
  grepPaths,
  letStampsAge,
  makeTree,
  measure,
  pathsOf,
  resetCache,
  windowsOnly,
  withCwd,
} from '../support/index.mjs'

/** Over the 260 characters to which Windows limits a plain path. */
const LONG = Array(6).fill('a-folder-with-a-name-that-takes-up-fifty-characters').join('/')
/** Windows takes these for devices, or trims them, unless a path is verbatim. */
const RESERVED = ['aux.c', 'con', 'dot.', 'nul', 'space ']

const SPELLINGS = {
  'backward slashes': (path) => path,
  'forward slashes': (path) => path.replaceAll('\\', '/'),
  'a small drive letter': (path) => path[0].toLowerCase() + path.slice(1),
  'capital letters': (path) => path.toUpperCase(),
  'no drive letter': (path) => path.slice(2),
  'a verbatim prefix': toNamespacedPath,
}

/** Opens a file that nobody else may open meanwhile. The flag is libuv's `UV_FS_O_EXLOCK`. */
const openExclusively = (path) => openSync(path, constants.O_RDONLY | 0x1000_0000)

const cachedFiles = (path) => glob({ path, pattern: '**/*.txt', cache: true })

describe('roots and invalidation', windowsOnly, () => {
  for (const [name, spell] of Object.entries(SPELLINGS)) {
    for (const [kind, folder] of Object.entries({ 'a plain': 'src', 'a long': LONG, 'a reserved': 'aux/dot.' })) {
      test(`${kind} path with ${name} is the same path`, async () => {
        const tree = makeTree([`${folder}/old.txt`])
        const [root, inner] = [tree.root, tree.path(folder)]
        await letStampsAge()
        resetCache()
        await withCwd(root, async () => {
          await Promise.all([root, inner].map(cachedFiles))
          assert.equal((await measure(() => Promise.all([root, inner].map(spell).map(cachedFiles)))).hits, 2)

          tree.write(`${folder}/new.txt`).remove(`${folder}/old.txt`)
          invalidateFsScanCache(spell(tree.path(folder, 'old.txt')))
          assert.deepEqual(pathsOf(await cachedFiles(root)), [`${folder}/new.txt`])
          assert.deepEqual(pathsOf(await cachedFiles(inner)), ['new.txt'])
        })
      })
    }
  }

  test('a long or reserved path, however it is spelled, expires the root above it', async () => {
    for (const path of [`${LONG}/new.txt`, 'aux/dot./new.txt', 'con/nul.txt']) {
      for (const spell of Object.values(SPELLINGS)) {
        const tree = makeTree()
        resetCache()
        await cachedFiles(tree.root)
        await withCwd(tree.root, () => invalidateFsScanCache(spell(tree.write(path).path(path))))
        assert.deepEqual(pathsOf(await cachedFiles(tree.root)), [path])
      }
    }
  })

  test("a relative path may have a drive letter, backward slashes and '..'", async () => {
    const tree = makeTree(['src/lib/a.txt'])
    await withCwd(tree.root, async () => {
      for (const path of ['src\\lib', '.\\src\\..\\src/lib\\', `${tree.root.slice(0, 2)}src\\lib`]) {
        assert.deepEqual(pathsOf(await cachedFiles(path)), ['a.txt'], path)
      }
    })
  })

  for (const [kind, paths] of Object.entries({ 'long paths': [`${LONG}/deep.txt`], 'reserved names': RESERVED })) {
    test(`files with ${kind} are listed and searched`, async () => {
      assert.deepEqual(await grepPaths(makeTree(filesWith('otter\n', paths)), 'otter'), paths)
    })

    test(`files with ${kind} can be named`, async () => {
      const tree = makeTree(filesWith('otter\n', paths))
      for (const path of paths) {
        assert.equal((await readText(tree.path(path))).text, 'otter\n')
        assert.equal((await grep({ path: tree.path(path), pattern: 'otter' })).totalMatches, 1)
      }
    })
  }
})

describe('errors', windowsOnly, () => {
  test('a file that another program holds is EBUSY by name, and skipped in a search', async () => {
    const tree = makeTree({ 'free.txt': 'otter\n', 'held.txt': 'otter\n' })
    const search = () => grep({ path: tree.root, pattern: 'otter', cache: true })
    resetCache()
    const held = openExclusively(tree.path('held.txt'))
    await assert.rejects(readText(tree.path('held.txt')), { code: 'EBUSY', path: tree.path('held.txt') })
    assert.deepEqual((await search()).skipped, [{ reason: 'unreadable', count: 1, paths: ['held.txt'] }])
    closeSync(held)
    assert.deepEqual(pathsOf(await search()), ['free.txt', 'held.txt'])
  })

  test("a name that no file can have, a missing drive and a folder have Node's codes", async () => {
    const tree = makeTree(['folder/'])
    await assert.rejects(cachedFiles(tree.path('a?b')), { code: 'ENOENT' })
    await assert.rejects(readText(tree.path('a<b')), { code: 'ENOENT' })
    await assert.rejects(cachedFiles('B:\\missing'), { code: 'ENOENT' })
    await assert.rejects(readText(tree.path('folder')), { code: 'EISDIR' })
  })
})
