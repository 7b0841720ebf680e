// File systems whose stamps mislead. Each test mounts one in a mount namespace of its own, which needs root.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { grep, readText } from '@pi/natives'
import { inNewProcess, linuxOnly, nodeOnly, resetCache, scratchFolder } from '../support/index.mjs'

/** Shell commands that mount a file system at `mnt` in the current folder. */
const MOUNTS = {
  rclone: 'mkdir source && rclone mount source mnt --daemon --config /dev/null --cache-dir cache',
  exFAT:
    'truncate -s 16M image && mkfs.exfat image && loop=$(losetup --find --show image) && ' +
    '{ mount.exfat-fuse $loop mnt; status=$?; losetup --detach $loop; [ $status = 0 ]; }',
  Btrfs: 'truncate -s 128M image && mkfs.btrfs --quiet image && mount -o loop image mnt',
  // As a container is given single files: one from the same folder, and one from outside.
  'single files':
    'mount -t tmpfs tmpfs mnt && mkdir "mnt/a b" mnt/c && touch outside "mnt/a b/source" "mnt/a b/env" mnt/c/env && ' +
    'mount --bind "mnt/a b/source" "mnt/a b/env" && mount --bind outside mnt/c/env',
}

/** The start of a command line that runs the rest with the file system mounted, and then unmounts it. */
function mounting(name) {
  const script = `mkdir mnt && { ${MOUNTS[name]}; } >&2 && { "$@"; status=$?; umount --lazy mnt; exit $status; }`
  return ['unshare', '--mount', 'sh', '-c', script, 'sh']
}

const reasonsToSkip = new Map()
function canMount(name) {
  if (!reasonsToSkip.has(name)) {
    const [command, ...args] = [...mounting(name), 'true']
    const { status, stderr, error } = spawnSync(command, args, { cwd: scratchFolder(), encoding: 'utf8' })
    reasonsToSkip.set(name, status !== 0 && `cannot mount ${name}: ${error?.code ?? stderr.trim().split('\n').pop()}`)
  }
  return { skip: linuxOnly.skip || reasonsToSkip.get(name) }
}

const onMount = (name, freshness, body, input) =>
  inNewProcess(body, input, { cwd: scratchFolder(), wrapper: mounting(name), env: { FS_SCAN_FRESHNESS: freshness } })

for (const freshness of ['ttl', 'live']) {
  test(`a new file is listed where folders keep their times, under '${freshness}'`, canMount('rclone'), async () => {
    const listed = await onMount('rclone', freshness, async ({ glob, invalidateFsScanCache }) => {
      const fs = await import('node:fs')
      const list = async () => (await glob({ path: 'mnt', pattern: '*', cache: true })).matches.map(({ path }) => path)
      fs.mkdirSync('mnt/sub')
      await new Promise((resolve) => setTimeout(resolve, 50))
      await list()
      fs.writeFileSync('mnt/sub/new', 'text')
      invalidateFsScanCache('mnt/sub/new')
      return list()
    })
    assert.deepEqual(listed, ['sub', 'sub/new'])
  })

  test(`an edit that keeps the whole stamp is seen on exFAT, under '${freshness}'`, canMount('exFAT'), async () => {
    const seen = await onMount('exFAT', freshness, async ({ FileMemo, grep, readText, snapshotScope }) => {
      const fs = await import('node:fs')
      const memo = new FileMemo({ name: 'test' })
      const look = async (content) => {
        fs.writeFileSync('mnt/file', content)
        // exFAT has no ctime, and reports the mtime in its place.
        fs.utimesSync('mnt/file', 1e9, 1e9)
        const { totalMatches } = await grep({ path: 'mnt', pattern: 'brandnew', cache: true })
        const value = await memo.getOrCompute('mnt/file', () => content)
        const { fingerprint } = await snapshotScope({ path: 'mnt' })
        return { answers: [totalMatches, (await readText('mnt/file')).text, value], fingerprint }
      }
      return [await look('obsolete'), await look('brandnew')]
    })
    assert.deepEqual(seen[1].answers, [1, 'brandnew', 'brandnew'])
    assert.notEqual(seen[0].fingerprint, seen[1].fingerprint)
  })
}

test("under 'live', writes to files that are mount points are seen", canMount('single files'), async () => {
  const found = await onMount('single files', 'live', async ({ grep }) => {
    const fs = await import('node:fs')
    const search = async () =>
      (await grep({ path: 'mnt', pattern: 'brandnew', cache: true })).matches.map(({ path }) => path)
    await new Promise((resolve) => setTimeout(resolve, 50))
    const before = await search()
    for (const path of ['mnt/a b/source', 'outside']) fs.writeFileSync(path, 'brandnew')
    return [before, await search()]
  })
  assert.deepEqual(found, [[], ['a b/env', 'a b/source', 'c/env']])
})

test('invalidation expires a root that is spelled in another case', canMount('exFAT'), async () => {
  const listed = await onMount('exFAT', 'ttl', async ({ configureFsScanCache, glob, invalidateFsScanCache }) => {
    const fs = await import('node:fs')
    const list = async () =>
      (await glob({ path: 'mnt/Proj', pattern: '*', cache: true })).matches.map(({ path }) => path)
    configureFsScanCache({ ttlMs: Infinity })
    fs.mkdirSync('mnt/Proj')
    fs.writeFileSync('mnt/Proj/a.txt', '')
    await list()
    fs.writeFileSync('mnt/proj/b.txt', '')
    invalidateFsScanCache('mnt/proj/b.txt')
    return list()
  })
  assert.deepEqual(listed, ['a.txt', 'b.txt'])
})

test("under 'live', edits are seen after the root is swapped for its snapshot", canMount('Btrfs'), async () => {
  const found = await onMount('Btrfs', 'live', async ({ grep }) => {
    const { execSync } = await import('node:child_process')
    const search = async () =>
      (await grep({ path: 'mnt/root', pattern: 'brandnew', cache: true })).matches.map(({ path }) => path)
    const run = (script) => execSync(`${script} && sleep 0.05`, { cwd: 'mnt' })
    run('btrfs subvolume create root && mkdir root/sub && echo obsolete > root/sub/old')
    await search()
    run('btrfs subvolume snapshot root copy && mv root before && mv copy root')
    await search()
    run('echo brandnew > root/sub/old && echo brandnew > root/sub/new')
    return search()
  })
  assert.deepEqual(found, ['sub/new', 'sub/old'])
})

// Bun does not pass `process.title` on to the kernel.
test('a file in /proc is read again each time', { skip: linuxOnly.skip || nodeOnly.skip }, async () => {
  resetCache()
  const path = `/proc/${process.pid}/task/${process.pid}`
  const count = async (pattern) => (await grep({ path, glob: 'comm', pattern, cache: true })).totalMatches
  for (const title of ['obsolete', 'brandnew', 'obsolete']) {
    process.title = title
    await new Promise((resolve) => setTimeout(resolve, 30))
    assert.equal(await count(title), 1)
    assert.equal((await readText(`${path}/comm`)).text, readFileSync(`${path}/comm`, 'utf8'))
  }
})
