// Each kind of change, under each way of learning of it.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { invalidateFsScanCache } from '@pi/natives'
import {
  asOrdinaryUser,
  inOtherProcess,
  letStampsAge,
  link,
  makeTree,
  outcomeOf,
  resetCache,
  unixOnly,
  withEnv,
} from '../support/index.mjs'

const OLD_MTIME = 1e12

/** The searched root is `repo/root`. */
function makeWorld() {
  const tree = makeTree({
    'home/.config/git/ignore': '*.tmp\n',
    'outside/dir/o.txt': 'word outside\n',
    'outside/file.txt': 'word outside\n',
    'outside/twin.txt': 'word twin\n',
    'repo/.gitignore': '*.log\n',
    'repo/root/.gitignore': 'out/\n',
    'repo/root/a.txt': 'word obsolete\n',
    'repo/root/gen/deep/g.txt': 'word\n',
    'repo/root/gen/deep/g.log': 'word\n',
    'repo/root/gen/g.tmp': 'word\n',
    'repo/root/out/deep/o.txt': 'word\n',
    'repo/root/src/s.txt': 'word\n',
    'repo/root/to-dir': link('../../outside/dir'),
    'repo/root/to-file': link('../../outside/file.txt'),
    'repo/root/to-later': link('../../outside/later'),
  })
  tree.git('init', '--template=', 'repo')
  return tree
    .hardLink('outside/twin.txt', 'repo/root/twin.txt')
    .setMtime('repo/root/a.txt', OLD_MTIME)
    .setMtime('repo/.gitignore', OLD_MTIME)
}

const CHANGES = {
  'a file is made': (tree) => tree.write('repo/root/src/n.txt', 'word brandnew\n'),
  'a file is removed': (tree) => tree.remove('repo/root/gen/deep/g.txt'),
  'a file grows': (tree) => tree.write('repo/root/src/s.txt', 'word brandnew and longer\n'),
  'a file is touched': (tree) => tree.setMtime('repo/root/src/s.txt', 2e12),
  'a file gets new text of the same size, with its mtime put back': (tree) =>
    tree.writeKeepingMtime('repo/root/a.txt', 'word brandnew\n'),
  'a file is replaced by a rename, as editors save': (tree) =>
    tree.write('outside/t', 'word brandnew\n').setMtime('outside/t', OLD_MTIME).rename('outside/t', 'repo/root/a.txt'),
  'a file becomes binary': (tree) => tree.write('repo/root/a.txt', 'word\0brandnew\n'),
  'a file becomes a folder': (tree) => tree.remove('repo/root/a.txt').write('repo/root/a.txt/in', 'word brandnew\n'),
  'a file is edited through a hard link outside the root': (tree) => tree.write('outside/twin.txt', 'word brandnew\n'),
  'nested folders and a file are made at once': (tree) => tree.write('repo/root/a/b/c/n.txt', 'word brandnew\n'),
  'a folder is renamed': (tree) => tree.rename('repo/root/gen', 'repo/root/src/moved'),
  'a folder is renamed, then written in': (tree) =>
    tree.rename('repo/root/gen', 'repo/root/moved').write('repo/root/moved/deep/n.txt', 'brandnew'),
  'two folders swap names': (tree) =>
    tree
      .rename('repo/root/gen', 'repo/root/t')
      .rename('repo/root/src', 'repo/root/gen')
      .rename('repo/root/t', 'repo/root/src'),
  'a folder moves in from outside': (tree) => tree.rename('outside/dir', 'repo/root/src/dir'),
  'a folder is removed and made again': (tree) =>
    tree.remove('repo/root/gen').write('repo/root/gen/deep/n.txt', 'brandnew'),
  'a folder becomes a link': (tree) => tree.remove('repo/root/src').write('repo/root/src', link('gen')),
  'a file is made behind a link': (tree) => tree.write('outside/dir/n.txt', 'word brandnew\n'),
  "a link's file is edited": (tree) => tree.write('outside/file.txt', 'word brandnew\n'),
  "a link's file is removed": (tree) => tree.remove('outside/file.txt'),
  "a link's folder is replaced": (tree) =>
    tree.rename('outside/dir', 'outside/old').write('outside/dir/n.txt', 'brandnew'),
  "the parent of a link's folder is replaced": (tree) =>
    tree.rename('outside', 'old').write('outside/dir/n.txt', 'brandnew'),
  'a broken link gets its target': (tree) => tree.write('outside/later/n.txt', 'word brandnew\n'),
  '.gitignore gains a rule': (tree) => tree.write('repo/root/.gitignore', 'out/\ngen/\n'),
  '.gitignore gains a rule for files far below it': (tree) => tree.write('repo/root/.gitignore', 'out/\ng.txt\n'),
  '.gitignore is removed': (tree) => tree.remove('repo/root/.gitignore'),
  'a .gitignore is made': (tree) => tree.write('repo/root/gen/.gitignore', '!*.log\n'),
  'a .ignore is made above the root': (tree) => tree.write('repo/.ignore', 'gen/\n'),
  'the .gitignore above the root is edited, keeping its size and mtime': (tree) =>
    tree.writeKeepingMtime('repo/.gitignore', 'gen/\n\n'),
  'info/exclude is made': (tree) => tree.write('repo/.git/info/exclude', 'gen/\n'),
  "the user's ignore file is edited": (tree) => tree.write('home/.config/git/ignore', ''),
  'core.excludesFile is set': (tree) => tree.git('-C', 'repo', 'config', 'core.excludesFile', 'none'),
  'a folder becomes a repository': (tree) => tree.git('init', '--template=', 'repo/root/gen'),
  'the root becomes a repository': (tree) => tree.git('init', '--template=', 'repo/root'),
  'the repository above the root is removed': (tree) => tree.remove('repo/.git'),
  'the root is replaced': (tree) =>
    tree.rename('repo/root', 'repo/old').write('repo/root/src/n.txt', 'word brandnew\n'),
  "the root's parent is replaced": (tree) => tree.rename('repo', 'old').write('repo/root/src/n.txt', 'word brandnew\n'),
}

const MODES = {
  invalidated: { policy: {}, learn: invalidateFsScanCache },
  'past the TTL': { policy: { ttlMs: 1 }, learn: () => sleep(3) },
  live: { policy: { freshness: 'live' }, learn: () => {} },
}

/** The word that changes bring is long enough for a signature to rule out the files that did not hold it. */
const callsIn = (path) => [
  ['glob', { path, pattern: '*' }],
  ['glob', { path, pattern: '*', fileType: 1 }],
  ['glob', { path, pattern: '*', sortByMtime: true }],
  ['glob', { path, pattern: '*', sortByMtime: true, followLinks: true }],
  ['fuzzyFind', { path, query: '' }],
  ['grep', { path, pattern: 'word' }],
  ['grep', { path, pattern: 'brandnew' }],
  ['grep', { path, pattern: 'brandnew', followLinks: true }],
]

async function cachedOutcomes(calls) {
  const outcomes = []
  for (const [operation, options] of calls) outcomes.push(await outcomeOf(operation, { ...options, cache: true }))
  return outcomes
}

for (const [mode, { policy, learn }] of Object.entries(MODES)) {
  // Made before any test runs, so that their stamps are old enough to be trusted without a wait for each.
  const worlds = unixOnly.skip ? [] : Object.keys(CHANGES).map(makeWorld)

  describe(mode, unixOnly, () => {
    for (const [index, [title, change]] of Object.entries(CHANGES).entries()) {
      test(title, async () => {
        const tree = worlds[index]
        const calls = callsIn(tree.path('repo/root'))
        if (index === 0) await letStampsAge()
        resetCache(policy)
        await withEnv({ HOME: tree.path('home') }, async () => {
          const before = await cachedOutcomes(calls)
          change(tree)
          await learn(tree.path('repo/root'))
          const after = await cachedOutcomes(calls)
          assert.deepEqual(after, await inOtherProcess(calls))
          assert.notDeepEqual(after, before)
        })
      })
    }

    test('a folder and a file become unreadable, then readable again', async () => {
      const tree = makeTree({ 'dir/a.txt': 'word', 'b.txt': 'word' })
      const calls = callsIn(tree.root)
      resetCache(policy)
      for (const permissions of [0o755, 0o000, 0o755]) {
        tree.chmod('dir', permissions).chmod('b.txt', permissions)
        await letStampsAge()
        await learn(tree.root)
        await asOrdinaryUser(async () => assert.deepEqual(await cachedOutcomes(calls), await inOtherProcess(calls)))
      }
    })

    test('changes within one tick of the clock are all seen', async () => {
      const tree = makeTree({ '.gitignore': '', 'd/000': '' })
      resetCache(policy)
      for (let n = 101; n < 160; n++) {
        tree
          .write('d/f', `${n}`.repeat(3))
          .write('.gitignore', `${n - 1}`)
          .write(`d/${n}`)
          .remove(`d/${n - 2}`)
        await learn(tree.root)
        const calls = [
          ['glob', { path: tree.root, pattern: 'd/1*' }],
          ['grep', { path: tree.root, pattern: `${n}`.repeat(3) }],
        ]
        const found = (await cachedOutcomes(calls)).map(({ result }) => result.matches.map(({ path }) => path))
        assert.deepEqual(found, [[`d/${n}`], ['d/f']])
      }
    })
  })
}
