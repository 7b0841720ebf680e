// The `tracked` option, against `git ls-files -co --exclude-standard`.

import assert from 'node:assert/strict'
import { lstatSync, readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { describe, test } from 'node:test'
import { glob, invalidateFsScanCache, snapshotScope } from '@pi/natives'
import {
  asOrdinaryUser,
  byBytes,
  EVERYTHING,
  filesOf,
  filesWith,
  globPaths,
  letStampsAge,
  link,
  makeRepo,
  makeTree,
  measure,
  numbered,
  oneAnswer,
  resetCache,
  seededRandom,
  unixOnly,
} from '../support/index.mjs'
import { AS_GIT } from './git-oracle.mjs'

const TRACKED = { ...AS_GIT, tracked: true }
const RULES = '*.log\ndist/\n!keep.js\n'
const FORCED = ['a.log', 'dist/api.js', 'dist/deep/x.js', 'src/b.log']
const UNTRACKED = ['c.log', 'dist/deep/y.js', 'dist/keep.js', 'dist/other/z.js', 'src/c.log', 'src/new.ts']

/** The files under `folder` that git lists and that exist. Git names an inner repository and stops; this goes in. */
function gitFiles(tree, folder = '.') {
  const listed = tree.git('-C', folder, 'ls-files', '-z', '-co', '--exclude-standard').split('\0').slice(0, -1)
  const files = listed.flatMap((path) => {
    const stats = lstatSync(tree.path(folder, path), { throwIfNoEntry: false })
    if (!stats?.isDirectory()) return stats ? [path] : []
    return gitFiles(tree, posix.join(folder, path)).map((inner) => posix.join(path, inner))
  })
  return [...new Set(files)].sort(byBytes)
}

async function assertAsGit(tree, folder = '.') {
  const result = await oneAnswer('glob', { ...TRACKED, path: tree.path(folder) })
  assert.deepEqual([filesOf(result), result.skipped], [gitFiles(tree, folder), []])
  return filesOf(result)
}

/** A repository with ignored files, of which some are committed. */
function sample(...initOptions) {
  const tree = makeTree({ '.gitignore': RULES, ...filesWith('text', ['src/main.ts', ...FORCED]) })
  tree.git('init', '--template=', ...initOptions)
  tree.git('add', '--force', '.')
  tree.git('commit', '-m', 'first')
  return tree.add(filesWith('text', UNTRACKED))
}

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  test(`${operation} keeps tracked files, and nothing else of an ignored folder`, async () => {
    const options = { ...everything, path: sample().root, hidden: false }
    assert.deepEqual(filesOf(await oneAnswer(operation, options)), ['src/main.ts', 'src/new.ts'])
    const files = filesOf(await oneAnswer(operation, { ...options, tracked: true }))
    assert.deepEqual(files, [...FORCED, 'src/main.ts', 'src/new.ts'])
  })
}

test('snapshotScope takes it too', async () => {
  const snapshot = await snapshotScope({ path: sample().root, pattern: '*.log', tracked: true })
  const paths = snapshot.toJSON().files.map(([path]) => path)
  assert.deepEqual(paths, ['a.log', 'src/b.log'])
})

describe('the kinds of index', () => {
  for (const version of ['2', '3', '4']) {
    test(`version ${version}`, async () => {
      const tree = sample()
      if (version !== '2') tree.git('add', '--force', '--intent-to-add', 'c.log')
      tree.git('-c', 'index.threads=2', 'update-index', '--index-version', version)
      assert.equal(readFileSync(tree.path('.git/index')).readUInt32BE(4), Number(version))
      await assertAsGit(tree)
    })
  }

  test('split, with entries added, replaced and deleted since the split', async () => {
    const tree = sample()
    tree.git('config', 'splitIndex.maxPercentChange', '100')
    tree.git('update-index', '--split-index')
    await assertAsGit(tree)
    tree.write('src/b.log', 'changed').git('add', '--force', 'c.log', 'src/b.log')
    tree.git('rm', '--cached', 'a.log', 'dist/deep/x.js')
    assert.ok(!readFileSync(tree.path('.git/index')).includes('dist/api.js'))
    await assertAsGit(tree)
  })

  test('sparse', async () => {
    const tree = sample().remove('dist')
    tree.git('sparse-checkout', 'set', '--cone', '--sparse-index', 'src')
    assert.match(tree.git('ls-files', '--sparse'), /^dist\/$/m)
    assert.ok((await assertAsGit(tree)).includes('src/b.log'))
  })

  test('SHA-256', () => assertAsGit(sample('--object-format=sha256')))

  test('with a conflict, an untracked cache and no checksum', async () => {
    const tree = sample()
    tree.git('checkout', '-b', 'other')
    tree.write('a.log', 'theirs').git('commit', '-am', 'theirs')
    tree.git('checkout', '-')
    tree.write('a.log', 'ours').git('commit', '-am', 'ours')
    assert.throws(() => tree.git('merge', 'other'))
    tree.git('-c', 'index.skipHash=true', '-c', 'core.untrackedCache=true', 'status')
    await assertAsGit(tree)
  })

  test('none yet, or no repository', async () => {
    const files = { '.gitignore': RULES, 'a.log': '', b: '' }
    await assertAsGit(makeRepo(files))
    assert.deepEqual(await globPaths(makeTree(files), '*', { tracked: true }), ['b'])
  })
})

describe('whose index counts', () => {
  test('a linked worktree has its own', async () => {
    const [tree, linked] = [sample(), makeTree()]
    tree.git('worktree', 'add', linked.root)
    linked.add(UNTRACKED).git('add', '--force', 'c.log')
    linked.git('rm', '--cached', 'a.log')
    assert.ok((await assertAsGit(linked)).includes('c.log'))
    await assertAsGit(linked, 'src')
    await assertAsGit(tree)
  })

  test('so does a submodule, also in an ignored folder', async () => {
    const tree = sample()
    for (const path of ['lib', 'dist/lib']) {
      tree.git('submodule', 'add', '--force', sample().root, path)
      tree.add(UNTRACKED.map((file) => `${path}/${file}`))
    }
    assert.ok((await assertAsGit(tree)).includes('dist/lib/src/new.ts'))
    await assertAsGit(tree, 'lib/src')
  })

  test('and an inner repository, unless the outer one tracks files in its folder', async () => {
    const tree = sample().add({ 'inner/.gitignore': '*.tmp', 'inner/a.tmp': '', 'inner/b.tmp': '', 'inner/c.log': '' })
    for (const folder of ['inner', 'dist/deep', 'dist/other']) tree.git('init', '--template=', folder)
    tree.git('-C', 'inner', 'add', '--force', 'a.tmp')
    assert.ok((await assertAsGit(tree)).includes('inner/a.tmp'))
  })
})

test('a root or an entry of paths that is ignored is entered as without the option', async () => {
  const tree = sample().add(['dist/t.log', 'dist/u.log'])
  tree.git('add', '--force', 'dist/t.log')
  await assertAsGit(tree, 'src')
  const inDist = ['api.js', 'deep/x.js', 'deep/y.js', 'keep.js', 'other/z.js', 't.log']
  const files = async (options) => filesOf(await oneAnswer('glob', { ...TRACKED, path: tree.root, ...options }))
  assert.deepEqual(await files({ path: tree.path('dist') }), inDist)
  assert.deepEqual(await files({ paths: ['dist', 'src'] }), [
    ...inDist.map((path) => `dist/${path}`),
    ...['src/b.log', 'src/main.ts', 'src/new.ts'],
  ])
  const withOther = [...gitFiles(tree), 'dist/other/z.js'].sort(byBytes)
  assert.deepEqual(await files({ paths: ['.', 'dist/other'] }), withOther)
})

test('.ignore and ignoreFiles still hide a tracked file, and bring nothing back from an ignored folder', async () => {
  const tree = sample().add({ '.ignore': 'a.log\n!y.js', '.agentignore': 'api.js\nsrc' })
  const options = { tracked: true, ignoreFiles: ['.agentignore'] }
  assert.deepEqual(await globPaths(tree, '*', options), ['dist', 'dist/deep', 'dist/deep/x.js'])
})

test('a tracked link is kept, and a folder in the place of a tracked file is not', unixOnly, async () => {
  const tree = sample().add({ 'alias.log': link('src') })
  tree.git('add', '--force', 'alias.log')
  tree.remove('a.log').write('a.log/x')
  assert.deepEqual(await globPaths(tree, 'a*.log', { tracked: true }), ['alias.log'])
  const followed = await globPaths(tree, 'alias.log/*', { tracked: true, followLinks: true })
  assert.deepEqual(followed, ['alias.log/main.ts', 'alias.log/new.ts'])
  tree.remove('alias.log').write('alias.log/x')
  assert.deepEqual(await globPaths(tree, 'alias.log/*', { tracked: true }), [])
})

describe('an index that cannot be read', () => {
  const unreadable = (path) => [{ reason: 'unreadable', count: 1, paths: [path] }]
  const sharedIndex = (tree) => readdirSync(tree.path('.git')).find((name) => name.startsWith('sharedindex'))

  for (const [kind, damage] of Object.entries({
    garbage: (tree) => tree.write('.git/index', 'garbage'.repeat(20)),
    empty: (tree) => tree.write('.git/index', ''),
    'cut off': (tree) => tree.write('.git/index', readFileSync(tree.path('.git/index')).subarray(0, 200)),
    'a folder': (tree) => tree.remove('.git/index').write('.git/index/'),
    'split, without its shared index': (tree) => {
      tree.git('update-index', '--split-index')
      tree.remove(`.git/${sharedIndex(tree)}`)
    },
  })) {
    test(`${kind}: it is in skipped, and the rules alone decide`, async () => {
      const tree = sample()
      damage(tree)
      for (const [operation, everything] of Object.entries(EVERYTHING)) {
        const result = await oneAnswer(operation, { ...everything, path: tree.root, hidden: false, tracked: true })
        assert.deepEqual([filesOf(result), result.skipped], [['src/main.ts', 'src/new.ts'], unreadable('.git/index')])
      }
    })
  }

  test('its path is relative to the root, and a call that does not need it says nothing', async () => {
    const tree = makeTree(['repo/src/a.ts'])
    tree.git('init', '--template=', 'repo')
    tree.write('repo/.git/index', 'garbage')
    const skipped = async (options) => (await oneAnswer('glob', { ...TRACKED, path: tree.root, ...options })).skipped
    assert.deepEqual(await skipped({ pattern: '*.rs' }), unreadable('repo/.git/index'))
    assert.deepEqual(await skipped({ paths: ['repo/src'] }), unreadable('repo/.git/index'))
    assert.deepEqual(await skipped({ path: tree.path('repo/src') }), unreadable('../.git/index'))
    for (const options of [{ tracked: false }, { gitignore: false }, { exclude: 'repo' }]) {
      assert.deepEqual(await skipped(options), [])
    }
  })

  test('for lack of permission', unixOnly, async () => {
    const tree = sample().chmod('.git/index', 0)
    const { skipped } = await asOrdinaryUser(() => glob({ ...TRACKED, path: tree.root }))
    assert.deepEqual(skipped, unreadable('.git/index'))
  })

  test('no damage makes a call fail, and a cached call sees the repair', async () => {
    const [tree, random] = [sample(), seededRandom(13)]
    const intact = readFileSync(tree.path('.git/index'))
    const search = () => glob({ ...TRACKED, path: tree.root, cache: true })
    resetCache({ freshness: 'live' })
    for (let round = 0; round < 300; round++) {
      const damaged = Buffer.from(intact)
      for (let count = random.int(1, 4); count > 0; count--)
        damaged[random.int(0, intact.length - 1)] = random.int(0, 255)
      tree.write('.git/index', damaged)
      assert.ok(filesOf(await search()).includes('src/main.ts'))
    }
    tree.write('.git/index', intact)
    const repaired = await search()
    assert.deepEqual([filesOf(repaired), repaired.skipped], [gitFiles(tree), []])
  })
})

for (const freshness of ['ttl', 'live']) {
  test(`under '${freshness}', generated changes to the index and the rules are seen`, async () => {
    const random = seededRandom(freshness.length)
    const folders = ['a', 'a-b', 'a.b', 'out']
    const paths = random.list(60, 60, () =>
      [...random.list(0, 3, () => random.pick(folders)), random.pick(['f', 'f.o', 'out.c'])].join('/'),
    )
    const tree = makeRepo([...paths, 'top/f'].map((path) => `top/${path}`))
    const rules = ['*.o', 'out/', 'a/*', '!f', '!a/', 'a-b', '/a.b', 'f', '!*.o', '*']
    const some = () => random.list(1, 5, () => `top/${random.pick(paths)}`)
    resetCache({ freshness })
    for (let round = 0; round < 40; round++) {
      random.pick([
        () => tree.git('add', '--force', ...some()),
        () => tree.git('add', '--force', ...some()),
        () => tree.git('rm', '--cached', '--ignore-unmatch', ...some()),
        () =>
          tree.write(`${posix.dirname(some()[0])}/.gitignore`, random.list(1, 3, () => random.pick(rules)).join('\n')),
      ])()
      if (round % 4 === 0) await letStampsAge()
      if (freshness === 'ttl') invalidateFsScanCache(tree.root)
      const expected = gitFiles(tree)
      for (const cache of [true, false]) {
        const files = async (options) => filesOf(await glob({ ...TRACKED, path: tree.root, cache, ...options }))
        assert.deepEqual(await files(), expected)
        assert.deepEqual(await files({ paths: ['top'] }), expected)
        const fromBelow = await files({ path: tree.path('top') })
        assert.deepEqual(
          fromBelow.map((path) => `top/${path}`),
          expected,
        )
      }
    }
  })
}

test('invalidating the index is enough, also for a root below it, and lists no folder again', async () => {
  const tree = sample().add(numbered(20, (n) => `src/${n}/f`))
  const search = () => glob({ ...TRACKED, path: tree.path('src'), cache: true })
  await letStampsAge()
  resetCache()
  await search()
  tree.git('add', '--force', 'src/c.log', 'src/003')
  invalidateFsScanCache(tree.path('.git/index'))
  const { result, directoriesListed } = await measure(search)
  assert.deepEqual([filesOf(result), directoriesListed], [gitFiles(tree, 'src'), 0])
})

test('with core.ignoreCase, a file stays tracked when only the case of its path changes', async () => {
  const tree = sample().rename('a.log', 'A.log').rename('dist/deep', 'dist/DEEP')
  const files = () => globPaths(tree, '{?.log,x.js}', { tracked: true })
  tree.git('config', 'core.ignoreCase', 'true')
  assert.deepEqual(await files(), ['A.log', 'dist/DEEP/x.js', 'src/b.log'])
  tree.git('config', 'core.ignoreCase', 'false')
  assert.deepEqual(await files(), ['src/b.log'])
})

const macOnly = { skip: process.platform !== 'darwin' && !process.env.PI_TEST_PORTABLE && 'needs the code of macOS' }

test('with core.precomposeUnicode, the rules and the index match decomposed names', macOnly, async () => {
  const [tracked, ignored] = ['été.log', 'café'].map((name) => name.normalize('NFD'))
  const tree = makeRepo({ '.gitignore': '*.log\ncafé', 'été.log': '', [ignored]: '' })
  tree.git('config', 'core.precomposeUnicode', 'true')
  tree.git('add', '--force', 'été.log')
  tree.remove('été.log').write(tracked)
  assert.deepEqual(await globPaths(tree, '*', { tracked: true }), [tracked])
  tree.git('config', 'core.precomposeUnicode', 'false')
  assert.deepEqual(await globPaths(tree, '*', { tracked: true }), [ignored])
})
