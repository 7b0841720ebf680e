// What the disk tier keeps, and when. Emptying memory stands in for a new process where that is all that differs.

import assert from 'node:assert/strict'
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { beforeEach, describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  clearFsScanDiskCache,
  configureFsScanCache,
  FileMemo,
  flushFsScanCache,
  fsScanCacheStats,
  grep,
  invalidateFsScanCache,
} from '@pi/natives'
import { changeAtRandom, makeModelTree, ROOT, WORDS } from '../cache/model-changes.mjs'
import {
  assertSame,
  inNewProcess,
  inOtherProcess,
  letStampsAge,
  makeTree,
  measure,
  numbered,
  outcomeOf,
  resetCache,
  scratchFolder,
  seededRandom,
  unixOnly,
} from '../support/index.mjs'
import { entriesIn, homeOf, sizeOf, storedFiles } from './store.mjs'

const memo = new FileMemo({ name: 'test' })
const tree = makeTree(Object.fromEntries(numbered(200, (n) => [`${n}/file`, n === '007' ? 'unmistakable' : 'other'])))
const path = tree.path('000/file')
const search = () => grep({ path: tree.root, pattern: 'unmistakable', cache: true })
let cacheDir

const valueElsewhere = () =>
  inNewProcess(({ FileMemo }, path) => new FileMemo({ name: 'test' }).get(path), path, {
    env: { FS_SCAN_CACHE_DIR: cacheDir },
  })

async function saveAndForget() {
  await flushFsScanCache()
  invalidateFsScanCache()
}

async function fill() {
  await search()
  await memo.set(path, 1)
  await flushFsScanCache()
}

beforeEach(async () => {
  cacheDir = scratchFolder()
  resetCache({ cacheDir })
  await letStampsAge()
})

describe('a new process', () => {
  test('gets what a short program learnt, which neither flushed nor lingered', unixOnly, async () => {
    const program = async ({ FileMemo, fsScanCacheStats, grep }, { root, path }) => {
      const { totalMatches } = await grep({ path: root, pattern: 'unmistakable', cache: true })
      const value = await new FileMemo({ name: 'test' }).getOrCompute(path, () => process.pid)
      const { directoriesListed, filesRead, disk } = fsScanCacheStats()
      return { totalMatches, isOwn: value === process.pid, directoriesListed, filesRead, failures: disk.failures }
    }
    const run = () => inNewProcess(program, { root: tree.root, path }, { env: { FS_SCAN_CACHE_DIR: cacheDir } })
    assert.deepEqual(await run(), { totalMatches: 1, isOwn: true, directoriesListed: 201, filesRead: 200, failures: 0 })
    assert.deepEqual(await run(), { totalMatches: 1, isOwn: false, directoriesListed: 0, filesRead: 1, failures: 0 })
  })

  test("keeps nothing of its first grep's verdicts that could hide another word", async () => {
    await fill()
    await saveAndForget()
    const count = async (pattern) => (await grep({ path: tree.root, pattern, cache: true })).totalMatches
    assert.deepEqual([await count('unmistakable'), await count('other'), await count('unmistakable')], [1, 199, 1])
    await saveAndForget()
    assert.equal(await count('other'), 199)
  })

  test('sees every change that was made while no process ran', unixOnly, async () => {
    const [tree, random, policy] = [makeModelTree(), seededRandom(5), configureFsScanCache()]
    const path = tree.path(ROOT)
    for (let step = 0; step < 100; step++) {
      const changes = random.list(1, 3, () => changeAtRandom(tree, random))
      // Young stamps are never trusted, so only old ones put the stored proofs on trial.
      if (random.chance(0.5)) await letStampsAge()
      const calls = [
        ['glob', { path, pattern: '*', hidden: true, sortByMtime: true, cache: true }],
        ['fuzzyFind', { path, query: '', maxResults: 1000, cache: true }],
        ['grep', { path, pattern: random.pick(WORDS), followLinks: random.chance(0.5), cache: true }],
      ]
      const uncached = calls.map(([operation, options]) => outcomeOf(operation, { ...options, cache: false }))
      assertSame(await inOtherProcess(calls, policy), await Promise.all(uncached), { step, changes })
    }
    assert.equal(storedFiles(cacheDir, 'listings').length, 4)
  })

  test('misses a memo whose file was edited at the same size and mtime, or whose TTL has passed', async () => {
    const tree = makeTree({ edited: 'old', same: 'old' }).setMtime('edited', 1e12)
    await Promise.all(['edited', 'same'].map((name) => memo.set(tree.path(name), 1)))
    await saveAndForget()
    tree.writeKeepingMtime('edited', 'new')
    await sleep(5)
    assert.equal(await new FileMemo({ name: 'test', ttlMs: 2 }).get(tree.path('same')), undefined)
    assert.deepEqual([await memo.get(tree.path('edited')), await memo.get(tree.path('same'))], [undefined, 1])
  })
})

describe('writing', () => {
  test('happens soon without a flush', async () => {
    await memo.set(path, 1)
    while (storedFiles(cacheDir, 'memos').length === 0) await sleep(20)
    assert.equal(await valueElsewhere(), 1)
  })

  test('one edit rewrites one file, and no edit none', unixOnly, async () => {
    await fill()
    const writes = async () => (await measure(() => search().then(saveAndForget))).disk.writes
    assert.deepEqual([await writes(), await writes()], [0, 0])
    tree.write('100/file', 'edited\n')
    await letStampsAge()
    assert.equal(await writes(), 1)
    assert.ok(storedFiles(cacheDir, 'signatures').length > 50)
  })

  test('a value that waits to be written survives the freeing of memory', async () => {
    await fill()
    await memo.set(path, 2)
    invalidateFsScanCache()
    assert.equal(await memo.get(path), 2)
    await saveAndForget()
    assert.equal(await memo.get(path), 2)
  })

  test('a value too large for memory is served from disk', async () => {
    configureFsScanCache({ maxBytes: 0 })
    await fill()
    assert.deepEqual([await memo.get(path), fsScanCacheStats().bytes], [1, 0])
  })

  test('files are private, and no name or config reaches the disk', unixOnly, async () => {
    const parent = cacheDir
    configureFsScanCache({ cacheDir: join(parent, 'new') })
    await new FileMemo({ name: '../../../secret', config: 'secret' }).set(path, 1)
    await fill()
    assert.deepEqual(readdirSync(parent), ['new'])
    for (const entry of entriesIn(parent)) {
      const stats = lstatSync(entry)
      assert.equal(stats.mode & 0o777, stats.isFile() ? 0o600 : 0o700, entry)
      assert.doesNotMatch(entry + (stats.isFile() ? readFileSync(entry, 'latin1') : ''), /secret/)
    }
  })
})

describe('what is forgotten stays so', () => {
  for (const [action, forget] of Object.entries({
    delete: () => memo.delete(path),
    clear: () => memo.clear(),
    'invalidating the file': () => invalidateFsScanCache(path),
    'invalidating a folder': () => invalidateFsScanCache(tree.root),
  })) {
    test(`after ${action}, in every process`, async () => {
      for (const isWritten of [true, false]) {
        await memo.set(path, 1)
        if (isWritten) await flushFsScanCache()
        await forget()
        assert.equal(await memo.get(path), undefined)
        await saveAndForget()
        assert.deepEqual([await memo.get(path), await valueElsewhere()], [undefined, null])
      }
    })

    test(`after ${action} of a value that only the disk holds`, async () => {
      await memo.set(path, 1)
      await saveAndForget()
      await forget()
      assert.equal(await memo.get(path), undefined)
      await memo.set(path, 2)
      await saveAndForget()
      assert.equal(await memo.get(path), 2)
    })
  }

  test("an invalidated file's signature is not loaded", unixOnly, async () => {
    await search()
    await saveAndForget()
    invalidateFsScanCache(path)
    assert.equal((await measure(search)).filesRead, 2)
  })
})

describe('disk.bytes', () => {
  const bytesElsewhere = () =>
    inNewProcess(({ fsScanCacheStats }) => fsScanCacheStats().disk.bytes, null, {
      env: { FS_SCAN_CACHE_DIR: cacheDir },
    })

  async function assertKnownEverywhere() {
    await flushFsScanCache()
    const size = sizeOf(storedFiles(cacheDir))
    assert.deepEqual([fsScanCacheStats().disk.bytes, await bytesElsewhere()], [size, size])
  }

  test('is known to a process that has written nothing', async () => {
    await fill()
    await assertKnownEverywhere()
  })

  test('follows a store that is too large to measure on the spot', async () => {
    const memos = numbered(6, (config) => new FileMemo({ name: 'many', config }))
    await Promise.all(memos.flatMap((many) => numbered(200, (n) => many.set(tree.path(`${n}/file`), n))))
    await memo.set(path, 1)
    await assertKnownEverywhere()
    await memos[0].set(path, 'a longer value')
    await memos[1].delete(path)
    await assertKnownEverywhere()
    await memo.clear()
    await assertKnownEverywhere()
    await clearFsScanDiskCache()
    assert.deepEqual(readdirSync(cacheDir), [])
  })
})

describe('maxDiskBytes', () => {
  const fileOf = (n) => tree.path(`${n}/file`)

  test('the files used least recently go first', async () => {
    configureFsScanCache({ maxDiskBytes: 50_000 })
    for (const n of numbered(20, String)) {
      await memo.set(fileOf(n), 'x'.repeat(10_000))
      await saveAndForget()
      assert.ok(await memo.get(fileOf('000')))
      assert.equal(fsScanCacheStats().disk.bytes, sizeOf(storedFiles(cacheDir)))
      assert.ok(fsScanCacheStats().disk.bytes <= 50_000)
    }
    assert.deepEqual([Boolean(await memo.get(fileOf('019'))), await memo.get(fileOf('001'))], [true, undefined])
  })

  test('of one burst the newest stay', async () => {
    configureFsScanCache({ maxDiskBytes: 50_000 })
    for (const n of numbered(50, String)) await memo.set(fileOf(n), 'x'.repeat(10_000))
    await saveAndForget()
    for (const n of ['047', '048', '049']) assert.ok(await memo.get(fileOf(n)))
  })

  test('a value over the limit takes only its predecessor away', async () => {
    await fill()
    const count = storedFiles(cacheDir).length
    configureFsScanCache({ maxDiskBytes: 500_000 })
    await memo.set(path, 'x'.repeat(500_000))
    await saveAndForget()
    assert.deepEqual([await memo.get(path), storedFiles(cacheDir).length], [undefined, count - 1])
  })

  test('a lowered limit applies at the next flush', async () => {
    await fill()
    configureFsScanCache({ maxDiskBytes: 0 })
    await flushFsScanCache()
    assert.deepEqual(storedFiles(cacheDir), [])
  })
})

describe('clearFsScanDiskCache', () => {
  test('leaves nothing, not even by a write that was waiting', async () => {
    await fill()
    await memo.set(path, 2)
    await clearFsScanDiskCache()
    await flushFsScanCache()
    assert.deepEqual([readdirSync(cacheDir), fsScanCacheStats().disk.bytes], [[], 0])
  })

  test("spares others' files, as does eviction, and follows no link", unixOnly, async () => {
    for (const empty of [clearFsScanDiskCache, () => configureFsScanCache({ maxDiskBytes: 0 })]) {
      resetCache({ cacheDir })
      await fill()
      const [home, elsewhere, hash] = [homeOf(cacheDir), scratchFolder(), 'f'.repeat(32)]
      const foreign = ['../notes', `../pi-natives-v2/memos/${hash}`, 'notes', 'memos/notes', 'tmp/notes']
      const files = [...foreign.map((name) => join(home, name)), join(elsewhere, hash)]
      for (const file of files) {
        mkdirSync(dirname(file), { recursive: true, mode: 0o700 })
        writeFileSync(file, 'mine')
      }
      if (!existsSync(join(home, 'memos', hash))) symlinkSync(elsewhere, join(home, 'memos', hash))
      await empty()
      await flushFsScanCache()
      assert.deepEqual(storedFiles(cacheDir, 'listings'), [])
      for (const file of files) assert.equal(readFileSync(file, 'utf8'), 'mine')
    }
  })
})
