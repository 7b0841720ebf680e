// Entries that cannot be read, should not be read, or have odd names.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { describe, test } from 'node:test'
import { grep } from '@pi/natives'
import {
  asOrdinaryUser,
  byBytes,
  EVERYTHING,
  filesOf,
  filesWith,
  globIn,
  globPaths,
  grepIn,
  grepLines,
  link,
  linuxOnly,
  makeRepo,
  makeTree,
  numbered,
  oneAnswer,
  pathsOf,
  resetCache,
  unixOnly,
} from '../support/index.mjs'

const searchAll = (operation, tree, options) =>
  oneAnswer(operation, { ...EVERYTHING[operation], path: tree.root, ...options })
const unreadable = (...paths) => ({ reason: 'unreadable', count: paths.length, paths })

/** Runs `body` as an ordinary user while `paths` have `mode`. */
async function whileLocked(tree, paths, body, mode = 0o000) {
  for (const path of paths) tree.chmod(path, mode)
  try {
    await asOrdinaryUser(body)
  } finally {
    for (const path of paths) tree.chmod(path, 0o755)
  }
}

for (const operation of Object.keys(EVERYTHING)) {
  describe(operation, unixOnly, () => {
    test('a loop, a broken link and an unreadable folder do not hide the rest', async () => {
      const tree = makeRepo({ loop: link('.'), gone: link('nowhere'), 'shut/in.txt': 'text', 'ok.txt': 'text' })
      await whileLocked(tree, ['shut'], async () => {
        const result = await searchAll(operation, tree, { followLinks: true })
        assert.deepEqual(
          filesOf(result).filter((path) => path.endsWith('.txt')),
          ['ok.txt'],
        )
        assert.deepEqual(result.skipped, [unreadable('shut'), { reason: 'linkLoop', count: 1, paths: ['loop'] }])
      })
    })

    test('skipped counts every place, and names the first 20 in path order', async () => {
      const folders = numbered(25, (n) => `shut${n}`)
      const tree = makeTree(folders.map((folder) => `${folder}/`))
      await whileLocked(tree, folders, async () => {
        assert.deepEqual((await searchAll(operation, tree)).skipped, [
          { ...unreadable(...folders.slice(0, 20)), count: 25 },
        ])
      })
    })

    test('an unreadable folder that is out of scope is not reported', async () => {
      const tree = makeRepo({
        '.gitignore': 'ignored',
        'ignored/': '',
        'excluded/': '',
        '.hidden/': '',
        'node_modules/': '',
      })
      await whileLocked(tree, ['ignored', 'excluded', '.hidden', 'node_modules'], async () => {
        assert.deepEqual((await searchAll(operation, tree, { exclude: 'excluded', hidden: false })).skipped, [])
      })
    })

    test('FIFOs, sockets and devices are never listed or opened, even through a link', async () => {
      const tree = makeTree({ 'ok.txt': 'text', 'to-fifo': link('fifo'), 'to-device': link('/dev/zero') })
      execFileSync('mkfifo', [tree.path('fifo')])
      const server = createServer().listen(tree.path('socket'))
      await once(server, 'listening')
      try {
        const result = await searchAll(operation, tree, { followLinks: true, fileType: 1, timeoutMs: 60_000 })
        const listed = filesOf(result)
        assert.deepEqual(operation === 'fuzzyFind' ? listed.filter((path) => !path.startsWith('to-')) : listed, [
          'ok.txt',
        ])
        assert.deepEqual(result.skipped, [])
      } finally {
        server.close()
      }
    })

    test('a FIFO in the place of an ignore file is not opened', async () => {
      const tree = makeRepo({ 'ok.txt': 'text', '.git/info/': '' })
      execFileSync('mkfifo', ['.gitignore', '.ignore', '.git/info/exclude'], { cwd: tree.root })
      assert.deepEqual(filesOf(await searchAll(operation, tree, { timeoutMs: 60_000 })), ['ok.txt'])
    })

    test('names that are not UTF-8 are listed with U+FFFD, and searched', linuxOnly, async () => {
      const tree = makeTree({ 'ok.txt': 'text' })
      const raw = (path) => Buffer.concat([Buffer.from(`${tree.root}/`), Buffer.from(path, 'latin1')])
      mkdirSync(raw('caf\xe9'))
      // The last two are spelled alike once decoded, and both must appear.
      for (const path of ['caf\xe9/in.txt', 'x\xfe', 'x\xff']) writeFileSync(raw(path), 'text')
      assert.deepEqual(filesOf(await searchAll(operation, tree)), ['caf\ufffd/in.txt', 'ok.txt', 'x\ufffd', 'x\ufffd'])
    })

    test('names with line ends, quotes, backslashes and emoji keep their spelling', async () => {
      const names = ['a\nb', 'c\r', ' lead', 'trail ', '-rf', '"q"', 'back\\slash', '*', '😀/𝒳.txt', 'n'.repeat(255)]
      const tree = makeTree(filesWith('text', names))
      assert.deepEqual(filesOf(await searchAll(operation, tree)), names.sort(byBytes))
    })

    test('a tree 400 folders deep is searched to the bottom', async () => {
      const deep = `${'d/'.repeat(400)}f.txt`
      assert.deepEqual(filesOf(await searchAll(operation, makeTree({ [deep]: 'text' }))), [deep])
    })
  })
}

describe('skipped', unixOnly, () => {
  test('covers only places where the glob could have matched', async () => {
    const tree = makeTree({ 'shut/a.txt': 'text', 'src/a.txt': 'text', 'src/secret.key': 'text' })
    await whileLocked(tree, ['shut', 'src/secret.key'], async () => {
      assert.deepEqual((await globIn(tree, '*.txt')).skipped, [unreadable('shut')])
      assert.deepEqual((await globIn(tree, 'shut/*')).skipped, [unreadable('shut')])
      assert.deepEqual((await globIn(tree, 'src/*')).skipped, [])
      assert.deepEqual((await globIn(tree, '*', { recursive: false })).skipped, [])
      assert.deepEqual((await grepIn(tree, 'text')).skipped, [unreadable('shut', 'src/secret.key')])
      assert.deepEqual((await grepIn(tree, 'text', { glob: 'src/*.txt' })).skipped, [])
    })
  })

  test('goes only up to the last row when a limit stops the call', async () => {
    const tree = makeTree({ 'a/': '', 'b.txt': 'text', 'c/': '', 'd.txt': 'text', 'e/': '' })
    await whileLocked(tree, ['a', 'c', 'e'], async () => {
      assert.deepEqual((await globIn(tree, '*.txt', { maxResults: 1 })).skipped, [unreadable('a')])
      assert.deepEqual((await grepIn(tree, 'text', { maxCount: 1 })).skipped, [unreadable('a')])
      assert.deepEqual((await globIn(tree, '*.txt', { maxResults: 2 })).skipped, [unreadable('a', 'c', 'e')])
      assert.deepEqual((await grepIn(tree, 'text', { maxCount: 2 })).skipped, [unreadable('a', 'c', 'e')])
    })
  })

  test('names a file in a folder that can be listed but not entered', async () => {
    const tree = makeTree({ 'half/a.txt': 'text', 'ok.txt': 'text' })
    const check = async () => {
      const result = await grepIn(tree, 'text')
      assert.deepEqual(pathsOf(result), ['ok.txt'])
      assert.match(result.skipped[0].paths[0], /^half/)
    }
    await whileLocked(tree, ['half'], check, 0o444)
  })

  test('an unreadable file as the root of a grep is EACCES', async () => {
    const tree = makeTree({ 'a.txt': 'text' })
    const path = tree.path('a.txt')
    await whileLocked(tree, ['a.txt'], () => assert.rejects(grepIn(tree, 'text', { path }), { code: 'EACCES', path }))
  })

  test('an unreadable ignore file has no rules, as in git', async () => {
    const tree = makeRepo({ '.gitignore': 'a.txt', 'a.txt': '' })
    await whileLocked(tree, ['.gitignore'], async () => assert.deepEqual(await globPaths(tree, '*'), ['a.txt']))
  })
})

test('grep returns at once when its root is a FIFO', unixOnly, async () => {
  const tree = makeTree()
  execFileSync('mkfifo', [tree.path('fifo')])
  const outcome = await grepLines(tree, '', { path: tree.path('fifo'), timeoutMs: 60_000 }).catch((error) => error.code)
  assert.equal(outcome, 'ENOTDIR')
})

test('a cached listing whose files have become other things does not make grep open them', unixOnly, async () => {
  const outside = makeTree({ file: 'text' })
  const tree = makeTree(filesWith('text', ['fifo', 'folder', 'link', 'ok']))
  const search = () => grep({ path: tree.root, pattern: 'text', cache: true, timeoutMs: 60_000 })
  resetCache()
  await search()
  tree
    .remove('fifo')
    .remove('folder')
    .remove('link')
    .add({ 'folder/': '', link: link(outside.path('file')) })
  execFileSync('mkfifo', [tree.path('fifo')])
  assert.deepEqual(pathsOf(await search()), ['ok'])
})

test('a path that is too long for the system is found, or is in skipped', linuxOnly, async () => {
  const tree = makeTree({ 'ok.txt': 'text' })
  const name = 'd'.repeat(250)
  // Only a rename can make such a path, or bring it back within reach.
  const half = `${name}/`.repeat(10)
  tree.add({ [`a/${half}`]: '', [`b/${half}deep.txt`]: 'text' }).rename('b', `a/${half}b`)
  try {
    for (const operation of Object.keys(EVERYTHING)) {
      const result = await searchAll(operation, tree)
      assert.ok(filesOf(result).includes('ok.txt'))
      assert.ok(filesOf(result).length === 2 || result.skipped[0]?.reason === 'unreadable', operation)
    }
  } finally {
    tree.rename(`a/${half}b`, 'b')
  }
})
