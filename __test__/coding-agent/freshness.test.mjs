// With a long TTL and no empty recheck, only invalidation can make a change visible.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import * as agent from '@pi/natives/coding-agent'
import { link, makeRepo, measure, resetCache, unixOnly } from '../support/index.mjs'
import { addition, deletion, patchOf, renaming } from './disk.mjs'

const TEN_MINUTES = { ttlMs: 600_000 }

/** Demands that the three views agree on which files exist. All of them hold `token`. */
async function assertSeen(cwd, expected) {
  const paths = (matches) => matches.map(({ path }) => path).sort()
  assert.deepEqual(
    {
      completion: paths(await agent.completeFileMention('.ts', { cwd })),
      findFiles: (await agent.findFiles({ cwd, pattern: '*.ts' })).paths,
      searchFiles: paths((await agent.searchFiles({ cwd, pattern: 'token', cache: true })).matches),
    },
    { completion: expected, findFiles: expected, searchFiles: expected },
  )
}

for (const [name, change, expected] of [
  ['writeFile', (cwd) => agent.writeFile({ cwd, path: 'n/c.ts', content: 'token' }), ['a.ts', 'd/b.ts', 'n/c.ts']],
  ['replaceInFile', (cwd) => agent.replaceInFile({ cwd, path: '.gitignore', oldText: 'x', newText: 'd' }), ['a.ts']],
  ['deletePath', (cwd) => agent.deletePath({ cwd, path: 'a.ts' }), ['d/b.ts']],
  ['deletePath of a folder', (cwd) => agent.deletePath({ cwd, path: 'd', recursive: true }), ['a.ts']],
  ['renamePath', (cwd) => agent.renamePath({ cwd, from: 'a.ts', to: 'e/c.ts' }), ['d/b.ts', 'e/c.ts']],
  ['renamePath of a folder', (cwd) => agent.renamePath({ cwd, from: 'd', to: 'e' }), ['a.ts', 'e/b.ts']],
  [
    'a patch that adds',
    (cwd) => agent.applyPatch({ cwd, patch: addition('c.ts', 'token') }),
    ['a.ts', 'c.ts', 'd/b.ts'],
  ],
  ['a patch that deletes', (cwd) => agent.applyPatch({ cwd, patch: deletion('d/b.ts', 'token') }), ['a.ts']],
  ['a patch that renames', (cwd) => agent.applyPatch({ cwd, patch: renaming('a.ts', 'c.ts') }), ['c.ts', 'd/b.ts']],
  ['a patch that changes', (cwd) => agent.applyPatch({ cwd, patch: patchOf('.gitignore', ['-x', '+d']) }), ['a.ts']],
]) {
  test(`${name} is seen at once`, async () => {
    resetCache(TEN_MINUTES)
    const { root } = makeRepo({ 'a.ts': 'token\n', 'd/b.ts': 'token\n', '.gitignore': 'x\n' })
    await assertSeen(root, ['a.ts', 'd/b.ts'])
    await change(root)
    await assertSeen(root, expected)
  })
}

test('a change made behind their back is not, since they share one cached listing', async () => {
  resetCache(TEN_MINUTES)
  const tree = makeRepo({ 'a.ts': 'token' })
  assert.equal((await measure(() => assertSeen(tree.root, ['a.ts']))).misses, 1)
  tree.write('b.ts', 'token')
  await assertSeen(tree.root, ['a.ts'])
  agent.invalidateFsScanAfterWrite(tree.path('b.ts'))
  await assertSeen(tree.root, ['a.ts', 'b.ts'])
})

test('a change through one spelling of cwd is seen through another', unixOnly, async () => {
  resetCache(TEN_MINUTES)
  const tree = makeRepo({ 'real/a.ts': 'token', alias: link('real') })
  await assertSeen(tree.path('real'), ['a.ts'])
  await agent.writeFile({ cwd: tree.path('alias'), path: 'b.ts', content: 'token' })
  await assertSeen(tree.path('real'), ['a.ts', 'b.ts'])
})

test("searchFiles uses the cache only when asked, or when it is 'live'", async () => {
  const cwd = makeRepo({ 'a.ts': 'token' }).root
  for (const [freshness, cache, entries] of [
    ['ttl', undefined, 0],
    ['ttl', true, 1],
    ['live', undefined, 1],
    ['live', false, 0],
  ]) {
    resetCache({ freshness })
    assert.equal((await measure(() => agent.searchFiles({ cwd, pattern: 'token', cache }))).entries, entries)
  }
})

test('a mention follows a file that moved since the listing was made', async () => {
  resetCache(TEN_MINUTES)
  const tree = makeRepo({ 'old/a.ts': 'token' })
  await assertSeen(tree.root, ['old/a.ts'])
  tree.rename('old', 'new')
  assert.equal((await agent.resolveFileMentions('@a.ts', { cwd: tree.root }))[0].path, 'new/a.ts')
})
