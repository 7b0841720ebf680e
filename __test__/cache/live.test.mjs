// freshness: 'live'. The kinds of change that it must see are in `staleness.test.mjs`.

import assert from 'node:assert/strict'
import { closeSync, openSync, writeSync } from 'node:fs'
import { beforeEach, describe, test } from 'node:test'
import { configureFsScanCache, fsScanCacheStats, glob, grep, invalidateFsScanCache } from '@pi/natives'
import {
  filesWith,
  inNewProcess,
  letStampsAge,
  linuxOnly,
  makeRepo,
  makeTree,
  measure,
  numbered,
  pathsOf,
  resetCache,
  runScript,
  seededRandom,
  unixOnly,
} from '../support/index.mjs'
import { canOverflow, overflowWatcher } from './overflow.mjs'

beforeEach(() => resetCache({ freshness: 'live' }))

const list = (tree, options) => glob({ path: tree.root, pattern: '*', cache: true, ...options })
const filesHolding = async (tree, pattern) => pathsOf(await grep({ path: tree.root, pattern, cache: true }))

test('each call is checked against the disk, and counts as a revalidation', async () => {
  const tree = makeTree(['a'])
  await list(tree)
  const { result, hits, misses, revalidations } = await measure(() => list(tree))
  assert.deepEqual([result.cacheAgeMs, hits, misses, revalidations], [0, 0, 0, 1])
})

test("another process's changes are seen", async () => {
  const tree = makeTree({ a: 'obsolete' })
  await letStampsAge()
  assert.deepEqual(await filesHolding(tree, 'brandnew'), [])
  await runScript(`import fs from 'node:fs'; for (const name of 'ab') fs.writeFileSync(name, 'brandnew')`, {
    cwd: tree.root,
  })
  assert.deepEqual(await filesHolding(tree, 'brandnew'), ['a', 'b'])
})

test("a listing made under 'ttl' is not trusted after a switch to 'live', nor one that was away from it", async () => {
  const tree = makeTree(['d/a'])
  for (const name of ['d/b', 'd/c']) {
    configureFsScanCache({ freshness: 'ttl' })
    await list(tree)
    tree.write(name)
    configureFsScanCache({ freshness: 'live' })
    assert.ok(pathsOf(await list(tree)).includes(name))
  }
})

test('listings that share folders each see a change, even after one of them is evicted', async () => {
  const tree = makeTree(['sub/a'])
  configureFsScanCache({ maxEntries: 2 })
  const inner = { path: tree.path('sub') }
  await list(tree, { hidden: true })
  await list(tree)
  await list(tree, inner)
  tree.write('sub/b')
  assert.deepEqual(pathsOf(await list(tree, inner)), ['a', 'b'])
  assert.deepEqual(pathsOf(await list(tree)), ['sub', 'sub/a', 'sub/b'])
})

test('a file that gains a hard link in the tree is seen under both names when either is edited', async () => {
  const tree = makeTree({ 'a/f': 'obsolete', 'b/': '' })
  await letStampsAge()
  assert.deepEqual(await filesHolding(tree, 'brandnew'), [])
  tree.hardLink('a/f', 'b/g').write('b/g', 'brandnew')
  assert.deepEqual(await filesHolding(tree, 'brandnew'), ['a/f', 'b/g'])
})

test('invalidation shows an edit that raised no event in the tree', async () => {
  for (const invalidated of ['d/f', 'd', '.']) {
    const outer = makeTree({ 'root/d/f': 'obsolete' })
    const tree = { root: outer.path('root') }
    await letStampsAge()
    assert.deepEqual(await filesHolding(tree, 'brandnew'), [])
    outer.hardLink('root/d/f', 'twin').write('twin', 'brandnew')
    invalidateFsScanCache(outer.path('root', invalidated))
    assert.deepEqual(await filesHolding(tree, 'brandnew'), ['d/f'], `after invalidating ${invalidated}`)
  }
})

test('an edit is seen after a time in which nothing watched the file', async () => {
  for (const lapse of [{ freshness: 'ttl' }, { maxEntries: 0 }, { ttlMs: 0 }]) {
    const tree = makeTree({ 'd/f': 'obsolete' })
    await letStampsAge()
    const live = configureFsScanCache()
    assert.deepEqual(await filesHolding(tree, 'brandnew'), [])
    configureFsScanCache(lapse)
    await list(tree)
    tree.write('d/f', 'brandnew')
    configureFsScanCache(live)
    assert.deepEqual(await filesHolding(tree, 'brandnew'), ['d/f'], JSON.stringify(lapse))
  }
})

test('an edit is seen by a grep that comes after other calls took the event', async () => {
  const tree = makeTree({ 'd/f.js': 'obsolete', 'd/g.md': 'obsolete' })
  await letStampsAge()
  assert.deepEqual(await filesHolding(tree, 'brandnew'), [])
  tree.write('d/f.js', 'brandnew')
  await letStampsAge()
  await list(tree, { hidden: true })
  await grep({ path: tree.root, pattern: 'brandnew', glob: '*.md', cache: true })
  assert.deepEqual(await filesHolding(tree, 'brandnew'), ['d/f.js'])
})

test('among the files of one folder, each change is seen, however many events about the others surround it', async () => {
  const random = seededRandom(1)
  const names = [...numbered(10, (n) => `${n}.${n % 2 ? 'js' : 'md'}`), 'é.js', '語.md']
  const words = ['apricot', 'bramble', 'cypress']
  const tree = makeTree(filesWith(words[0], names))
  const changes = [
    (name) => tree.writeKeepingMtime(name, random.pick(words)),
    (name) => tree.write('spare', random.pick(words)).rename('spare', name),
    (name, other) => name !== other && tree.rename(name, 'spare').rename(other, name).rename('spare', other),
    (name) => tree.remove(name).write(name, random.pick(words)),
    (name, other) => random.list(1, 20, () => tree.write(name, random.pick(words)).write(other, random.pick(words))),
    (name) => invalidateFsScanCache(tree.path(name)),
  ]
  for (let step = 0; step < 120; step++) {
    random.list(1, 2, () => random.pick(changes)(random.pick(names), random.pick(names)))
    if (random.chance(0.5)) await letStampsAge()
    const search = { path: tree.root, pattern: random.pick(words), glob: random.pick(['*', '*.js', '*.md']) }
    assert.deepEqual(pathsOf(await grep({ ...search, cache: true })), pathsOf(await grep(search)), `step ${step}`)
  }
})

test(
  'a write through a descriptor whose name now means no file, or another, is seen in its folder',
  unixOnly,
  async () => {
    for (const isNameReused of [false, true]) {
      const tree = makeTree({ log: 'obsolete' })
      const descriptor = openSync(tree.path('log'), 'r+')
      tree.hardLink('log', 'log.1').remove('log')
      if (isNameReused) tree.write('log', 'fresh')
      await letStampsAge()
      for (const _ of [1, 2]) assert.deepEqual(await filesHolding(tree, 'brandnew'), [])
      writeSync(descriptor, 'brandnew', 0)
      closeSync(descriptor)
      assert.deepEqual(await filesHolding(tree, 'brandnew'), ['log.1'])
    }
  },
)

test('changes that come after the event queue has filled are seen, and so are later ones', canOverflow, async () => {
  const tree = makeTree({ 'quiet/edited': 'obsolete', 'quiet/removed': 'brandnew', 'noisy/': '' })
  await letStampsAge()
  assert.deepEqual(await filesHolding(tree, 'brandnew'), ['quiet/removed'])
  overflowWatcher(tree.path('noisy/a'), tree.path('noisy/b'))
  tree.write('quiet/edited', 'brandnew').remove('quiet/removed').write('made/f', 'brandnew')
  assert.deepEqual(await filesHolding(tree, 'brandnew'), ['made/f', 'quiet/edited'])
  assert.deepEqual(await filesHolding(tree.write('made/g', 'brandnew'), 'brandnew'), [
    'made/f',
    'made/g',
    'quiet/edited',
  ])
})

describe('watches', linuxOnly, () => {
  const watches = () => fsScanCacheStats().watches

  test('cover the folders that are listed, and no pruned one', async () => {
    const folders = ['src', 'out', 'node_modules', '.hidden'].flatMap((top) => numbered(30, (n) => `${top}/${n}/`))
    await list(makeRepo(folders).write('.gitignore', 'out'))
    assert.ok(watches() >= 32 && watches() < 60, `${watches()} watches`)
  })

  test('are released with their folder or their listing', async () => {
    const tree = makeTree(numbered(30, (n) => `many/${n}/`))
    configureFsScanCache({ maxEntries: 1 })
    await list(tree)
    await list(makeTree())
    assert.ok(watches() < 15, `${watches()} watches after an eviction`)

    await list(tree)
    await list(tree.rename('many', '.moved'))
    assert.ok(watches() < 15, `${watches()} watches after the folders left the listing`)

    invalidateFsScanCache()
    assert.equal(watches(), 0)
  })

  test("are not made for an uncached call, or under 'ttl'", async () => {
    await list(makeTree(['d/']), { cache: false })
    configureFsScanCache({ freshness: 'ttl' })
    await list(makeTree(['d/']))
    assert.equal(watches(), 0)
  })

  test('keep no process alive', async () => {
    const watch = async ({ glob, fsScanCacheStats }, path) => {
      await glob({ path, pattern: '*', cache: true })
      return fsScanCacheStats().watches
    }
    assert.ok((await inNewProcess(watch, makeTree(['d/']).root, { env: { FS_SCAN_FRESHNESS: 'live' } })) >= 2)
  })
})
