import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import * as agent from '@pi/natives/coding-agent'
import { link, makeTree, unixOnly } from '../support/index.mjs'
import { addition, assertRefused, contentsOf, deletion, linking, patchOf, renaming, textOf } from './disk.mjs'

const OUTSIDE = { code: 'ERR_OUTSIDE_WORKSPACE' }

/** The neighbour's name starts with the workspace's, which fools a test by prefix. */
function workspace() {
  const tree = makeTree({
    'ws2/secret': 'secret\n',
    'ws2/deep/': '',
    'ws/f': 'inside\n',
    'ws/..dots': 'inside\n',
    'ws/to-folder': link('../ws2'),
    'ws/to-deep': link('../ws2/deep'),
    'ws/to-file': link('../ws2/secret'),
    'ws/to-link': link('to-file'),
    'ws/dangling': link('../ws2/new'),
    'ws/dangling-folder': link('../ws3/new'),
    alias: link('ws'),
  })
  return { tree, cwd: tree.path('ws') }
}

const throughFolders = (tree) => [
  '../ws2/secret',
  '../ws2/new',
  'none/../../ws2/secret',
  tree.path('ws2/secret'),
  'to-folder/secret',
  'to-folder/new/deeper',
  'none/../to-folder/secret',
  'to-deep/../secret',
  'dangling-folder/x',
  '..',
]
const LINKS = ['to-file', 'to-link', 'dangling']

/** These act on what a link points to. */
const FOLLOWING = {
  writeFile: (cwd, path) => agent.writeFile({ cwd, path, content: 'x' }),
  replaceInFile: (cwd, path) => agent.replaceInFile({ cwd, path, oldText: 'secret', newText: 'x' }),
  'a patch that changes': (cwd, path) => agent.applyPatch({ cwd, patch: patchOf(path, ['-secret', '+x']) }),
  findFiles: (cwd, path) => agent.findFiles({ cwd, path, pattern: '*' }),
  searchFiles: (cwd, path) => agent.searchFiles({ cwd, path, pattern: 'secret' }),
}
/** These act on a link itself. */
const NOT_FOLLOWING = {
  deletePath: (cwd, path) => agent.deletePath({ cwd, path, recursive: true }),
  'renamePath from': (cwd, from) => agent.renamePath({ cwd, from, to: 'g' }),
  'renamePath to': (cwd, to) => agent.renamePath({ cwd, from: 'f', to, overwrite: true }),
  'a patch that adds': (cwd, path) => agent.applyPatch({ cwd, patch: addition('fine') + addition(path) }),
  'a patch that deletes': (cwd, path) => agent.applyPatch({ cwd, patch: deletion(path, 'secret') }),
  'a patch that renames from': (cwd, path) => agent.applyPatch({ cwd, patch: renaming(path, 'g') }),
  'a patch that renames to': (cwd, path) => agent.applyPatch({ cwd, patch: renaming('f', path) }),
  'a patch that links to': (cwd, path) => agent.applyPatch({ cwd, patch: linking('g', path) }),
}

describe('the workspace', unixOnly, () => {
  for (const [name, call] of Object.entries({ ...FOLLOWING, ...NOT_FOLLOWING })) {
    test(`${name} refuses every way out`, async () => {
      const { tree, cwd } = workspace()
      for (const path of [...throughFolders(tree), ...(name in FOLLOWING ? LINKS : [])]) {
        await assertRefused(tree, () => call(cwd, path), OUTSIDE)
      }
    })
  }

  test('a mention of anything outside is only named as such', async () => {
    const { tree, cwd } = workspace()
    for (const mention of [...throughFolders(tree), ...LINKS, 'to-folder', 'to-fil', '../ws2/secret:1']) {
      assert.deepEqual(await agent.resolveFileMentions(`@"${mention}"`, { cwd }), [{ mention, kind: 'outside' }])
    }
  })

  test('searches do not pass through links', async () => {
    const { cwd } = workspace()
    assert.deepEqual(await agent.completeFileMention('secret', { cwd }), [])
    assert.deepEqual((await agent.findFiles({ cwd, pattern: ['secret', '*/secret'] })).paths, [])
    assert.deepEqual((await agent.findFiles({ cwd, pattern: '{to-folder,x}/*' })).paths, [])
    assert.deepEqual((await agent.searchFiles({ cwd, pattern: 'secret', followLinks: true })).matches, [])
    assert.equal((await agent.resolveFileMentions('@secret', { cwd }))[0].kind, 'missing')
  })

  test('a glob or a query that aims outside is refused', async () => {
    const { tree, cwd } = workspace()
    for (const glob of ['../ws2/*', 'to-folder/*', tree.path('ws2/*')]) {
      await assert.rejects(agent.findFiles({ cwd, pattern: glob }), OUTSIDE)
      await assert.rejects(agent.searchFiles({ cwd, pattern: 'secret', glob }), OUTSIDE)
    }
    await assert.rejects(agent.completeFileMention('../ws2/sec', { cwd }), OUTSIDE)
  })

  test('a patch cannot write through a link that it makes', async () => {
    const { tree, cwd } = workspace()
    const plain = `diff --git a/up/ws2/new b/up/ws2/new\n${addition('up/ws2/new')}`
    const patch = linking('here', '.') + linking('up', 'here/..') + plain
    await assertRefused(tree, () => agent.applyPatch({ cwd, patch }), { code: 'ENOTDIR' })
  })

  test('a link that points outside can itself be replaced or deleted', async () => {
    const { tree, cwd } = workspace()
    await agent.renamePath({ cwd, from: 'f', to: 'to-file', overwrite: true })
    await agent.deletePath({ cwd, path: 'to-folder', recursive: true })
    assert.deepEqual(contentsOf({ root: tree.path('ws2') }), { secret: 'secret\n', 'deep/': '' })
    assert.equal(contentsOf(tree)['ws/to-file'], 'inside\n')
  })

  test('any spelling of a path inside is accepted', async () => {
    const { tree } = workspace()
    for (const cwd of [tree.path('ws'), tree.path('alias')]) {
      for (const path of ['./f', '../ws/f', tree.path('ws/f'), tree.path('alias/f')]) {
        assert.equal((await agent.writeFile({ cwd, path, content: path })).path, 'f')
        assert.equal(textOf(tree, 'ws/f'), path)
      }
      assert.equal((await agent.writeFile({ cwd, path: '..dots', content: '' })).path, '..dots')
    }
  })
})
