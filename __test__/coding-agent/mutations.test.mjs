import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { chownSync, readFileSync, statSync } from 'node:fs'
import { describe, test } from 'node:test'
import { applyPatch, deletePath, renamePath, replaceInFile, writeFile } from '@pi/natives/coding-agent'
import { asOrdinaryUser, link, makeTree, unixOnly } from '../support/index.mjs'
import { assertRefused, contentsOf, modeOf, patchOf, textOf } from './disk.mjs'

describe('every edit', () => {
  const edits = {
    writeFile: (cwd, path) => writeFile({ cwd, path, content: 'new\n' }),
    replaceInFile: (cwd, path) => replaceInFile({ cwd, path, oldText: 'old', newText: 'new' }),
    applyPatch: (cwd, path) => applyPatch({ cwd, patch: patchOf(path, ['-old', '+new']) }),
  }
  for (const [name, edit] of Object.entries(edits)) {
    test(`${name} keeps the mode and the owner`, unixOnly, async () => {
      for (const mode of [0o600, 0o755, 0o666]) {
        const tree = makeTree({ f: 'old\n' }).chmod('f', mode)
        if (process.geteuid() === 0) chownSync(tree.path('f'), 1234, 5678)
        const { uid, gid } = statSync(tree.path('f'))
        await edit(tree.root, 'f')
        const after = statSync(tree.path('f'))
        assert.deepEqual([modeOf(tree, 'f'), after.uid, after.gid], [mode, uid, gid])
      }
    })

    test(`${name} writes through a link, and keeps it`, unixOnly, async () => {
      const tree = makeTree({ 'real/f': 'old\n', alias: link('real/f') })
      await edit(tree.root, 'alias')
      assert.deepEqual(contentsOf(tree), { alias: '-> real/f', 'real/': '', 'real/f': 'new\n' })
    })

    test(`${name} refuses a read-only file`, unixOnly, () =>
      asOrdinaryUser(() => {
        const tree = makeTree({ f: 'old\n' }).chmod('f', 0o444)
        return assertRefused(tree, () => edit(tree.root, 'f'), { code: 'EACCES' })
      }),
    )

    test(`${name} refuses a folder, a FIFO and a loop of links`, unixOnly, async () => {
      const tree = makeTree({ 'folder/': '', loop: link('loop') })
      execFileSync('mkfifo', [tree.path('fifo')])
      await assert.rejects(edit(tree.root, 'folder'), { code: 'EISDIR' })
      await assert.rejects(edit(tree.root, 'fifo'), { code: 'EINVAL' })
      await assert.rejects(edit(tree.root, 'loop'), { code: 'ELOOP' })
    })
  }

  test('edits sent at once all land, in order, around one that fails', async () => {
    const tree = makeTree({ f: '0' })
    const step = (from, to) => replaceInFile({ cwd: tree.root, path: 'f', oldText: from, newText: to })
    const outcomes = await Promise.allSettled([step('0', '1'), step('x', 'y'), step('1', '2'), step('2', '3')])
    assert.equal(outcomes.filter(({ status }) => status === 'rejected').length, 1)
    assert.equal(textOf(tree, 'f'), '3')
  })

  test('bad arguments are named', async () => {
    const cwd = makeTree({ f: 'a' }).root
    await assert.rejects(writeFile(), /options must be/)
    await assert.rejects(writeFile({ path: 'f', content: '' }), /cwd must be a string/)
    await assert.rejects(writeFile({ cwd, path: 'f' }), /content must be a string/)
    await assert.rejects(writeFile({ cwd, path: 'a\0b', content: '' }), /path must not hold a NUL/)
    await assert.rejects(writeFile({ cwd: `${cwd}/none`, path: 'f', content: '' }), { code: 'ENOENT' })
    await assert.rejects(deletePath({ cwd, path: '', recursive: true }), /path must not be empty/)
    await assert.rejects(deletePath({ cwd, path: 'f', recursive: 'false' }), /recursive must be a boolean/)
    await assert.rejects(replaceInFile({ cwd, path: 'f', oldText: '', newText: 'b' }), /oldText must not be empty/)
  })
})

describe('writeFile', () => {
  test('makes parent folders, and writes a new file as given', async () => {
    const tree = makeTree()
    const result = await writeFile({ cwd: tree.root, path: 'a/b/c.txt', content: 'x\r\ny\n' })
    assert.deepEqual(result, { path: 'a/b/c.txt', created: true, bytes: 5 })
    assert.deepEqual(contentsOf(tree), { 'a/': '', 'a/b/': '', 'a/b/c.txt': 'x\r\ny\n' })
  })

  test('writes bytes as they are', async () => {
    const tree = makeTree({ f: '\ufeffa\r\n' })
    await writeFile({ cwd: tree.root, path: 'f', content: Buffer.from('b\n') })
    assert.equal(textOf(tree, 'f'), 'b\n')
  })

  test('takes the longest name that the file system does', unixOnly, async () => {
    const tree = makeTree()
    await writeFile({ cwd: tree.root, path: 'n'.repeat(255), content: 'x' })
    assert.deepEqual(contentsOf(tree), { ['n'.repeat(255)]: 'x' })
  })

  test('creates the target of a dangling link', unixOnly, async () => {
    const tree = makeTree({ alias: link('real') })
    await writeFile({ cwd: tree.root, path: 'alias', content: 'x' })
    assert.deepEqual(contentsOf(tree), { alias: '-> real', real: 'x' })
  })

  test('refuses a path under a file, or with a final slash', async () => {
    const tree = makeTree({ f: 'x' })
    await assertRefused(tree, () => writeFile({ cwd: tree.root, path: 'f/g', content: '' }), { code: 'ENOTDIR' })
    await assertRefused(tree, () => writeFile({ cwd: tree.root, path: 'g/', content: '' }), { code: 'EISDIR' })
  })

  test('a reader sees the old content or the new, and nothing between', async () => {
    const [before, after] = ['a'.repeat(2_000_000), 'b'.repeat(2_000_000)]
    const tree = makeTree({ f: before })
    let isDone = false
    const writing = writeFile({ cwd: tree.root, path: 'f', content: after }).finally(() => {
      isDone = true
    })
    while (!isDone) {
      assert.ok([before, after].includes(readFileSync(tree.path('f'), 'latin1')))
      await new Promise(setImmediate)
    }
    await writing
  })
})

describe('replaceInFile', () => {
  for (const [name, before, oldText, newText, after, all] of [
    ['keeps $ patterns as text', 'a b c', 'b', "$& $1 $$ $` $'", "a $& $1 $$ $` $' c"],
    ['takes oldText as text', 'a.c abc', 'a.c', 'x', 'x abc'],
    ['replaces all, without looking at what it wrote', 'a a\r\na', 'a', 'aa', 'aa aa\r\naa', true],
    ['adds CRLF lines within a line', 'a\r\nb\r\n', 'a', 'a\nx', 'a\r\nx\r\nb\r\n'],
    ['adds lines like their neighbour', 'a\r\nb\r\nc\n', 'c', 'c\nx', 'a\r\nb\r\nc\nx\n'],
    ['matches CRLF text in an LF file', 'a\nb\n', 'a\r\nb', 'c\r\nd', 'c\nd\n'],
    ['takes both halves of a CRLF', 'a\r\nb\r\n', '\nb', '', 'a\r\n'],
    ['leaves a lone CR among line feeds', 'a\rb\nc\n', 'c', 'x\ry', 'a\rb\nx\ry\n'],
  ]) {
    test(name, async () => {
      const tree = makeTree({ f: before })
      await replaceInFile({ cwd: tree.root, path: 'f', oldText, newText, all })
      assert.deepEqual(contentsOf(tree), { f: after })
    })
  }

  for (const [name, before, oldText, code, message] of [
    ['no match', 'a', 'b', 'ERR_NO_MATCH', /not found in f/],
    ['a match but for whitespace', '\tif (a) {\n', '  if (a) {', 'ERR_NO_MATCH', /other whitespace/],
    ['several matches', 'a\nb\na\n', 'a', 'ERR_AMBIGUOUS_MATCH', /lines 1, 3/],
    ['matches that overlap', 'aaa', 'aa', 'ERR_AMBIGUOUS_MATCH', /more than once/],
    ['matches that differ in line ends', 'a\nb a\r\nb', 'a\nb', 'ERR_AMBIGUOUS_MATCH', /more than once/],
  ]) {
    test(`refuses ${name}`, () => {
      const tree = makeTree({ f: before })
      const edit = () => replaceInFile({ cwd: tree.root, path: 'f', oldText, newText: 'x' })
      return assertRefused(tree, edit, { code, message })
    })
  }
})

describe('deletePath', () => {
  test('deletes a file, an empty folder and, when told, a full one', async () => {
    const tree = makeTree(['f', 'empty/', 'full/a/b'])
    const cwd = tree.root
    await assertRefused(tree, () => deletePath({ cwd, path: 'full' }), { code: 'ENOTEMPTY', message: /recursive/ })
    await deletePath({ cwd, path: 'f' })
    await deletePath({ cwd, path: 'empty' })
    await deletePath({ cwd, path: 'full', recursive: true })
    assert.deepEqual(contentsOf(tree), {})
  })

  test('deletes a link, and not its target', unixOnly, async () => {
    const tree = makeTree({ 'real/f': 'x', alias: link('real') })
    await deletePath({ cwd: tree.root, path: 'alias/', recursive: true })
    assert.deepEqual(contentsOf(tree), { 'real/': '', 'real/f': 'x' })
  })

  test('refuses the workspace itself, and a missing path', async () => {
    const tree = makeTree(['a/f'])
    for (const path of ['.', 'a/..', tree.root]) {
      await assertRefused(tree, () => deletePath({ cwd: tree.root, path, recursive: true }), { code: 'EINVAL' })
    }
    await assert.rejects(deletePath({ cwd: tree.root, path: 'none' }), { code: 'ENOENT' })
  })
})

describe('renamePath', () => {
  test('moves files and folders into new folders', async () => {
    const tree = makeTree({ f: '1', 'd/g': '2' })
    assert.deepEqual(await renamePath({ cwd: tree.root, from: './f', to: 'x/F' }), { from: 'f', to: 'x/F' })
    await renamePath({ cwd: tree.root, from: 'd', to: 'x/e' })
    await renamePath({ cwd: tree.root, from: 'x/F', to: 'x/f' })
    assert.deepEqual(contentsOf(tree), { 'x/': '', 'x/f': '1', 'x/e/': '', 'x/e/g': '2' })
  })

  test('overwrites only when told', async () => {
    const tree = makeTree({ a: '1', b: '2' }).hardLink('a', 'c')
    await assertRefused(tree, () => renamePath({ cwd: tree.root, from: 'a', to: 'b' }), { code: 'EEXIST' })
    await renamePath({ cwd: tree.root, from: 'a', to: 'b', overwrite: true })
    await renamePath({ cwd: tree.root, from: 'b', to: 'b', overwrite: true })
    await renamePath({ cwd: tree.root, from: 'c', to: 'b', overwrite: true })
    assert.deepEqual(contentsOf(tree), { b: '1' })
  })

  test('refuses a move that would lose something', unixOnly, async () => {
    const tree = makeTree({ f: '1', 'd/g': '2', 'e/h': '3', alias: link('f') })
    for (const [from, to, code] of [
      ['d', 'd/x/y', 'EINVAL'],
      ['f', 'd', 'EISDIR'],
      ['f', 'new/', 'EISDIR'],
      ['d', 'e', /ENOTEMPTY|EEXIST/],
      ['alias', 'f', 'EINVAL'],
      ['none', 'x/y', 'ENOENT'],
    ]) {
      await assertRefused(tree, () => renamePath({ cwd: tree.root, from, to, overwrite: true }), { code })
    }
  })
})
