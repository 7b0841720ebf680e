// The disk tier fails open: no call fails, no answer is wrong, and a failure is counted.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { chmodSync, lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeEach, test } from 'node:test'
import * as natives from '@pi/natives'
import {
  asOrdinaryUser,
  inNewProcess,
  letStampsAge,
  makeRepo,
  makeTree,
  measure,
  numbered,
  outcomeOf,
  resetCache,
  scratchFolder,
  unixOnly,
} from '../support/index.mjs'
import { entriesIn, homeOf, storedFiles } from './store.mjs'

const { clearFsScanDiskCache, configureFsScanCache, FileMemo, flushFsScanCache, invalidateFsScanCache } = natives
const tree = makeTree(
  Object.fromEntries(numbered(200, (n) => [`${n % 3}/${n}`, n === '007' ? 'unmistakable' : 'other'])),
)
const ANSWERS = { paths: ['1/007'], length: 5000 }
let cacheDir

/** Uses a listing, signatures and a memo, from an empty memory. It also runs in other processes. */
async function useCache({ FileMemo, flushFsScanCache, fsScanCacheStats, grep, invalidateFsScanCache }, root) {
  invalidateFsScanCache()
  const before = fsScanCacheStats().disk.failures
  const { matches } = await grep({ path: root, pattern: 'unmistakable', cache: true })
  const { length } = await new FileMemo({ name: 'test' }).getOrCompute(`${root}/0/000`, () => 'x'.repeat(5000))
  await flushFsScanCache()
  return { paths: matches.map(({ path }) => path), length, failed: fsScanCacheStats().disk.failures > before }
}

const expectAnswers = async (failed) => assert.deepEqual(await useCache(natives, tree.root), { ...ANSWERS, failed })

function setModes(folderMode) {
  for (const entry of entriesIn(cacheDir)) if (lstatSync(entry).isDirectory()) chmodSync(entry, folderMode)
}

beforeEach(async () => {
  cacheDir = scratchFolder()
  resetCache({ cacheDir })
  await letStampsAge()
})

const flip = (bytes, at) => bytes.map((byte, index) => (index === at ? byte ^ 1 : byte))

for (const [fault, damage] of Object.entries({
  empty: () => '',
  'cut in its header': (bytes) => bytes.subarray(0, 20),
  'cut by one byte': (bytes) => bytes.subarray(0, -1),
  longer: (bytes) => Buffer.concat([bytes, Buffer.of(0)]),
  zeroed: (bytes) => Buffer.alloc(bytes.length),
  'wrong by one bit': (bytes) => flip(bytes, bytes.length - 3),
  'of a newer version': (bytes) => bytes.fill(2, 8, 9),
  'claiming a huge length': (bytes) => bytes.fill(0xff, 16, 24),
  "another file's content": (_, other) => other,
})) {
  test(`a file that is ${fault} is a miss, and is written again`, unixOnly, async () => {
    await expectAnswers(false)
    for (const area of ['listings', 'signatures', 'memos']) {
      const [file] = storedFiles(cacheDir, area)
      const other = readFileSync(storedFiles(cacheDir).findLast((other) => other !== file))
      writeFileSync(file, damage(readFileSync(file), other))
      await expectAnswers(true)
      const { filesRead, directoriesListed, memo } = await measure(() => expectAnswers(false))
      assert.deepEqual([filesRead, directoriesListed, memo.hits], [1, 0, 1])
    }
  })
}

test('a FIFO in the place of a file is not opened', unixOnly, async () => {
  await expectAnswers(false)
  for (const file of storedFiles(cacheDir)) {
    rmSync(file)
    execFileSync('mkfifo', [file])
  }
  await expectAnswers(true)
  await expectAnswers(false)
})

test('a cacheDir that is removed in use is made again', async () => {
  await expectAnswers(false)
  rmSync(cacheDir, { recursive: true })
  await expectAnswers(false)
  assert.equal(storedFiles(cacheDir, 'memos').length, 1)
})

test('a cacheDir that is a file is left alone', async () => {
  const file = makeTree({ file: 'mine' }).path('file')
  configureFsScanCache({ cacheDir: file })
  await expectAnswers(true)
  await new FileMemo({ name: 'test' }).clear()
  await clearFsScanDiskCache()
  assert.equal(readFileSync(file, 'utf8'), 'mine')
})

for (const blocks of [0, 1]) {
  test(`a disk with room for ${blocks} blocks keeps no part of a file`, unixOnly, async () => {
    const wrapper = ['sh', '-c', `trap '' XFSZ; ulimit -f ${blocks}; exec "$@"`, 'sh']
    const result = await inNewProcess(useCache, tree.root, { wrapper, env: { FS_SCAN_CACHE_DIR: cacheDir } })
    assert.deepEqual(result, { ...ANSWERS, failed: true })
    assert.deepEqual(storedFiles(cacheDir, 'tmp'), [])
    await expectAnswers(false)
    assert.equal(readFileSync(join(homeOf(cacheDir), '.gitignore'), 'utf8'), '*\n')
  })
}

test('a cacheDir that cannot be written', unixOnly, async () => {
  chmodSync(cacheDir, 0o555)
  await asOrdinaryUser(() => expectAnswers(true))
})

test('a store that has become read-only is still read, but never for a replaced value', unixOnly, async () => {
  chmodSync(cacheDir, 0o777)
  const memo = new FileMemo({ name: 'other' })
  const [kept, replaced, deleted] = ['0/000', '1/001', '2/002'].map((name) => tree.path(name))
  await asOrdinaryUser(async () => {
    for (const path of [kept, replaced, deleted]) await memo.set(path, 'old')
    await expectAnswers(false)
    setModes(0o500)
    try {
      await expectAnswers(false)
      await memo.set(replaced, 'new')
      await memo.delete(deleted)
      await flushFsScanCache()
      invalidateFsScanCache()
      const values = await Promise.all([kept, replaced, deleted].map((path) => memo.get(path)))
      assert.deepEqual(values, ['old', undefined, undefined])
      await memo.clear()
      assert.equal(await memo.get(kept), undefined)
    } finally {
      setModes(0o700)
    }
  })
})

test('a store that others can write to is not used', unixOnly, async () => {
  await expectAnswers(false)
  chmodSync(homeOf(cacheDir), 0o777)
  const { disk } = await measure(() => expectAnswers(true))
  assert.deepEqual([disk.loads, disk.writes], [0, 0])
})

test('a cacheDir inside the searched tree stays out of git, and changes no answer', async () => {
  const tree = makeRepo({ file: 'word' })
  resetCache({ cacheDir: tree.path('cache'), freshness: 'live' })
  for (const gitignore of [true, false, true, false]) {
    const options = { path: tree.root, pattern: 'word', gitignore, cache: true }
    const { disk } = await measure(async () => {
      await outcomeOf('grep', options)
      await flushFsScanCache()
    })
    // With writing held off, the tree stands still between the two calls.
    configureFsScanCache({ cacheDir: null })
    assert.deepEqual(await outcomeOf('grep', options), await outcomeOf('grep', { ...options, cache: false }))
    assert.equal(disk.failures, 0)
    configureFsScanCache({ cacheDir: tree.path('cache') })
  }
  assert.equal(tree.git('status', '--porcelain'), '?? file\n')
})
