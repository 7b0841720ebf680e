import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { beforeEach, test } from 'node:test'
import { snapshotScope } from '@pi/natives'
import {
  asOrdinaryUser,
  inNewProcess,
  letStampsAge,
  link,
  linuxOnly,
  makeRepo,
  makeTree,
  numbered,
  resetCache,
  unixOnly,
} from '../support/index.mjs'

const NO_CHANGES = { added: [], modified: [], removed: [] }
const snapshot = (tree, options) => snapshotScope({ path: tree.root, ...options })
const pathsIn = (snapshot) => snapshot.toJSON().files.map(([path]) => path)

beforeEach(() => resetCache())

test('the fingerprint is the same right after a write, later, cached, and in another process', async () => {
  const tree = makeTree(numbered(600, (n) => `${n % 2}/${n}`))
  const young = await snapshot(tree)
  await letStampsAge()
  const elsewhere = await inNewProcess(({ snapshotScope }, path) => snapshotScope({ path }), tree.root)
  for (const other of [await snapshot(tree), await snapshot(tree, { cache: true }), elsewhere]) {
    assert.equal(other.fingerprint, young.fingerprint)
    assert.deepEqual(young.changesSince(other), NO_CHANGES)
  }
  assert.equal(young.fileCount, 600)
})

for (const cache of [false, true]) {
  test(`changes are listed in path order, without any invalidation (cache: ${cache})`, async () => {
    const tree = makeTree({ same: '1', edited: '1', moved: '1', 'src/gone': '1' }).setMtime('edited', 1e12)
    const before = await snapshot(tree, { cache })
    tree.writeKeepingMtime('edited', '2').rename('moved', 'src-b').remove('src/gone').add(['src/a', 'empty/'])
    const after = await snapshot(tree, { cache })
    const changes = { added: ['src-b', 'src/a'], modified: ['edited'], removed: ['moved', 'src/gone'] }
    assert.deepEqual(after.changesSince(before), changes)
    assert.deepEqual(after.changesSince(JSON.parse(JSON.stringify(before))), changes)
    assert.notEqual(after.fingerprint, before.fingerprint)
  })
}

test('each of many quick edits of one size is seen', async () => {
  const tree = makeTree({ file: '---' })
  let before = await snapshot(tree)
  for (const text of numbered(20, String)) {
    const after = await snapshot(tree.write('file', text))
    assert.deepEqual(after.changesSince(before).modified, ['file'])
    before = after
  }
})

test('only the files in scope count', async () => {
  const tree = makeRepo({ '.gitignore': 'dist/\n', 'src/a.ts': '', 'src/a.test.ts': '', 'src/b.md': '' })
  const options = { pattern: '*.ts', exclude: '*.test.ts' }
  const before = await snapshot(tree, options)
  tree.add(['dist/a.ts', 'node_modules/a.ts', '.hidden.ts', 'folder.ts/']).write('src/b.md', 'new')
  assert.equal((await snapshot(tree, options)).fingerprint, before.fingerprint)
  assert.deepEqual(pathsIn(before), ['src/a.ts'])
  assert.deepEqual(pathsIn(await snapshot(tree, { pattern: 'src/' })), ['src/a.test.ts', 'src/a.ts', 'src/b.md'])
})

test('a link to a file counts as that file', unixOnly, async () => {
  const outside = makeTree({ target: '1' })
  const tree = makeTree({ alias: link(outside.path('target')), dangling: link('nowhere'), up: link('.') })
  const before = await snapshot(tree)
  assert.deepEqual(pathsIn(before), ['alias'])
  outside.write('target', '2')
  assert.deepEqual((await snapshot(tree)).changesSince(before).modified, ['alias'])
})

test('two names that are listed as one path both count', linuxOnly, async () => {
  const tree = makeTree()
  const write = (byte, text) => writeFileSync(Buffer.concat([Buffer.from(`${tree.root}/`), Buffer.of(byte)]), text)
  for (const byte of [0xfe, 0xff]) write(byte, 'old')
  const before = await snapshot(tree)
  assert.deepEqual((await snapshot(tree)).changesSince(before), NO_CHANGES)
  write(0xfe, 'new')
  assert.deepEqual((await snapshot(tree)).changesSince(before), { ...NO_CHANGES, modified: ['\ufffd'] })
})

test('what cannot be examined is in skipped', unixOnly, async () => {
  const tree = makeTree(['locked/a', 'listable/b', 'ok']).chmod('locked', 0).chmod('listable', 0o444)
  try {
    const result = await asOrdinaryUser(() => snapshot(tree))
    assert.deepEqual(pathsIn(result), ['ok'])
    assert.deepEqual(result.skipped, [{ reason: 'unreadable', count: 2, paths: ['listable/b', 'locked'] }])
  } finally {
    tree.chmod('locked', 0o755).chmod('listable', 0o755)
  }
})

test('errors are those of a search, and name what is not a snapshot', async () => {
  const tree = makeTree(['a'])
  await assert.rejects(snapshotScope({ path: tree.path('missing') }), { code: 'ENOENT' })
  await assert.rejects(snapshot(tree, { pattern: '../*' }), { code: 'ERR_INVALID_PATTERN' })
  await assert.rejects(snapshot(tree, { signal: AbortSignal.abort() }), { name: 'AbortError' })
  const result = await snapshot(tree)
  for (const earlier of [undefined, {}, result.fingerprint, { files: [1] }]) {
    assert.throws(() => result.changesSince(earlier), { name: 'TypeError', message: /earlier/ })
  }
})
