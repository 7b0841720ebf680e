// Where ignore rules come from. `ignore-differential.test.mjs` checks what they mean.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { fuzzyPaths, globPaths, grepPaths, link, makeRepo, makeTree, unixOnly, withEnv } from '../support/index.mjs'
import { assertAsGit } from './git-oracle.mjs'

const forwardSlashes = (path) => path.replaceAll('\\', '/')

describe('.gitignore', () => {
  test("a folder's rules stay in that folder", async () => {
    const tree = makeRepo({ 'a/.gitignore': 'x.txt', 'a/x.txt': '', 'b/x.txt': '' })
    assert.deepEqual(await globPaths(tree, '**/*.txt'), ['b/x.txt'])
  })

  test('rules above the root apply, anchored where they were written', async () => {
    const tree = makeRepo({ '.gitignore': '/p/*.txt\n*.log', 'p/a.txt': '', 'p/sub/b.txt': '', 'p/sub/c.log': '' })
    assert.deepEqual(await globPaths(tree, '*.{txt,log}', { path: tree.path('p') }), ['sub/b.txt'])
  })

  test('a deeper file overrides a shallower one, but nothing comes back from an ignored folder', async () => {
    const tree = makeRepo({ '.gitignore': '*.log\nout/\n!out/keep.txt', 'a/.gitignore': '!keep.log' })
    tree.add(['keep.log', 'a/keep.log', 'a/other.log', 'out/keep.txt'])
    assert.deepEqual(await globPaths(tree, '*'), ['a', 'a/keep.log'])
  })

  test('a negated rule does not show a hidden file', async () => {
    assert.deepEqual(await globPaths(makeRepo({ '.gitignore': '!.env', '.env': '', a: '' }), '*'), ['a'])
  })

  test('braces are plain characters', async () => {
    const tree = makeRepo({ '.gitignore': '*.{js,map}', 'a.js': '', 'a.{js,map}': '' })
    assert.deepEqual(await globPaths(tree, '*'), ['a.js'])
  })

  for (const [saved, rules] of Object.entries({
    'with a BOM and CRLF': '\ufeff*.log\r\nbuild/\r\n!keep.log\r\n',
    'with CR alone': '*.log\rbuild/\r',
    'in Windows-1252': Buffer.from('# caf\xe9\n*.log\ncaf\xe9\nbuild\n', 'latin1'),
    'in UTF-16': Buffer.from('\ufeff*.log\r\nbuild/\r\n', 'utf16le'),
    'with trailing spaces and no last line end': '*.log  \nbuild/ ',
    'with rules that are not valid': '[\n*.log\na\\\n[z-a]\n!\n/\nbuild',
  })) {
    test(`a file saved ${saved} is read as git reads it`, async () => {
      await assertAsGit(makeRepo(['a.log', 'keep.log', 'build/x', 'café', 'b.txt']).write('.gitignore', rules))
    })
  }

  test('one that is a link or a folder has no rules, as in git', unixOnly, async () => {
    await assertAsGit(makeRepo({ rules: '*.log', '.gitignore': link('rules'), 'a.log': '', 'b/.gitignore/x': '' }))
  })

  test('a rule for folders does not match a link to one', unixOnly, async () => {
    await assertAsGit(makeRepo({ '.gitignore': 'alias/', 'real/a': '', alias: link('real') }))
  })

  test('rules ignore case where core.ignoreCase is set, as on macOS and Windows', async () => {
    const tree = makeRepo(['A.LOG', 'Build/x', 'b.txt']).write('.gitignore', '*.log\nbuild/')
    for (const ignoreCase of ['true', 'false']) {
      tree.git('config', 'core.ignoreCase', ignoreCase)
      await assertAsGit(tree)
    }
  })

  test('a tracked file that a rule matches stays out', async () => {
    const tree = makeRepo({ '.gitignore': '*.log', 'a.log': '' })
    tree.git('add', '--force', 'a.log')
    assert.deepEqual(await globPaths(tree, '*'), [])
  })

  test('no glob, type or query brings an ignored file back', async () => {
    const tree = makeRepo({ '.gitignore': 'a.js\nout', 'a.js': 'text', 'out/b.js': 'text' })
    for (const pattern of ['a.js', './a.js', 'out/b.js', 'out/**', tree.path('out/b.js')]) {
      assert.deepEqual(await globPaths(tree, pattern), [])
      assert.deepEqual(await grepPaths(tree, 'text', { glob: pattern }), [])
    }
    assert.deepEqual(await grepPaths(tree, 'text', { type: 'js' }), [])
    assert.deepEqual(await fuzzyPaths(tree, 'out/b.js'), [])
  })

  test('a root that is ignored is searched', async () => {
    const tree = makeRepo({ '.gitignore': 'out/\n*.log', 'out/sub/a.js': 'text', 'out/b.log': 'text' })
    assert.deepEqual(await globPaths(tree, '*', { path: tree.path('out') }), ['sub', 'sub/a.js'])
    assert.deepEqual(await globPaths(tree, '*', { path: tree.path('out/sub') }), ['a.js'])
    assert.deepEqual(await grepPaths(tree, 'text', { path: tree.path('out/b.log') }), [tree.path('out/b.log')])
  })
})

describe('outside any repository', () => {
  test('ignore files at or under the root apply', async () => {
    const tree = makeTree({
      '.gitignore': '*.log',
      'a.ts': 'text',
      'b.log': 'text',
      's/.gitignore': 'c.ts',
      's/c.ts': 'text',
    })
    assert.deepEqual(await globPaths(tree, '*'), ['a.ts', 's'])
    assert.deepEqual(await grepPaths(tree, 'text', { glob: '*' }), ['a.ts'])
  })

  test('those above the root do not', async () => {
    const tree = makeTree({ '.gitignore': '*', 'project/a.ts': '' })
    assert.deepEqual(await globPaths(tree, '*', { path: tree.path('project') }), ['a.ts'])
  })
})

describe('repositories', () => {
  test('an inner one starts afresh when it is the root', async () => {
    const tree = makeRepo({ '.gitignore': '*', 'c/n.md': '' })
    tree.git('init', 'c')
    assert.deepEqual(await globPaths(tree, '*.md', { path: tree.path('c') }), ['n.md'])
  })

  test('an inner one starts afresh when the walk enters it', async () => {
    const tree = makeRepo({ '.gitignore': '*.log', '.git/info/exclude': '*.tmp' })
    tree.git('init', 'c')
    tree.add(['a.log', 'a.tmp', 'a.own', 'c/a.log', 'c/a.tmp', 'c/a.own']).write('c/.git/info/exclude', '*.own')
    assert.deepEqual(await globPaths(tree, 'a.*'), ['a.own', 'c/a.log', 'c/a.tmp'])
  })

  test('info/exclude applies in a linked worktree', async () => {
    const main = makeRepo({ '.git/info/exclude': '*.log' })
    const worktree = makeTree()
    main.git('commit', '--allow-empty', '--message=first')
    main.git('worktree', 'add', worktree.root)
    assert.deepEqual(await globPaths(worktree.add(['a.log', 'a.txt']), '*'), ['a.txt'])
  })

  test("a submodule has its own info/exclude, and not its parent's", async () => {
    const library = makeRepo()
    library.git('commit', '--allow-empty', '--message=first')
    const tree = makeRepo({ '.git/info/exclude': '*.outer' })
    tree.git('submodule', 'add', library.root, 'lib')
    tree.add({ '.git/modules/lib/info/exclude': '*.inner', 'lib/a.inner': '', 'lib/a.outer': '', 'a.inner': '' })
    assert.deepEqual(await globPaths(tree, 'a.*'), ['a.inner', 'lib/a.outer'])
    assert.deepEqual(await globPaths(tree, 'a.*', { path: tree.path('lib') }), ['a.outer'])
  })

  test('.gitignore beats info/exclude, which beats core.excludesFile', async () => {
    const tree = makeRepo({
      '.git/rules': '*.log',
      '.git/info/exclude': '!b.log\n!c.log\nd.txt',
      '.gitignore': 'c.log\n!d.txt',
    })
    tree.git('config', 'core.excludesFile', tree.path('.git/rules'))
    assert.deepEqual(await globPaths(tree.add(['a.log', 'b.log', 'c.log', 'd.txt']), '*'), ['b.log', 'd.txt'])
  })
})

describe('core.excludesFile', () => {
  const SETTING = '[core]\n\texcludesFile = ~/rules\n'
  const sources = {
    'set in the repository': ({ tree }) => void tree.git('config', 'core.excludesFile', '~/rules'),
    'relative to the repository': ({ tree }) =>
      void tree.write('.rules', '*.log').git('config', 'core.excludesFile', '.rules'),
    'set in ~/.gitconfig': ({ home }) => void home.write('.gitconfig', SETTING),
    'set in ~/.config/git/config': ({ home }) => void home.write('.config/git/config', SETTING),
    'quoted, in other capitals, with a comment': ({ home }) =>
      void home.add({ '.gitconfig': '[Core] EXCLUDESFILE = "~/my rules" ; why\r\n', 'my rules': '*.log' }),
    'set in an included file': ({ home }) =>
      void home.add({ '.gitconfig': '[include]\npath = more/config', 'more/config': SETTING }),
    'set in a file included for this folder': ({ home, tree }) =>
      void home.add({ '.gitconfig': `[includeIf "gitdir:${forwardSlashes(tree.root)}/"]\npath = work`, work: SETTING }),
    'not set in a file included for another folder': ({ home }) =>
      void home.add({
        '.gitconfig': `${SETTING}[includeIf "gitdir:/elsewhere/"]\npath = work`,
        work: '[core]\nexcludesFile = none',
      }),
    "set globally, and overridden by the repository's": ({ home, tree }) => {
      home.add({ '.gitconfig': '[core]\nexcludesFile = ~/other', other: '*.txt' })
      tree.git('config', 'core.excludesFile', '~/rules')
    },
    'left at its default': ({ home }) => void home.write('.config/git/ignore', '*.log'),
    'left at its default, with XDG_CONFIG_HOME': ({ home }) => ({
      XDG_CONFIG_HOME: home.write('xdg/git/ignore', '*.log').path('xdg'),
    }),
    'set in GIT_CONFIG_GLOBAL': ({ home }) => ({ GIT_CONFIG_GLOBAL: home.write('global', SETTING).path('global') }),
    'set in GIT_CONFIG_SYSTEM': ({ home }) => ({
      GIT_CONFIG_NOSYSTEM: undefined,
      GIT_CONFIG_SYSTEM: home.write('system', SETTING).path('system'),
    }),
    'set in the environment': () => ({
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'core.excludesFile',
      GIT_CONFIG_VALUE_0: '~/rules',
    }),
  }
  for (const [source, arrange] of Object.entries(sources)) {
    test(source, async () => {
      const home = makeTree({ rules: '*.log' })
      const tree = makeRepo(['a.log', 'a.txt', 'sub/b.log'])
      await withEnv({ HOME: home.root, ...arrange({ home, tree }) }, async () => {
        assert.deepEqual(await globPaths(tree, '*.*'), ['a.txt'])
        assert.deepEqual(await globPaths(tree, '*', { path: tree.path('sub') }), [])
        await assertAsGit(tree)
      })
    })
  }

  test('a config that includes itself does not hang the search', async () => {
    const tree = makeRepo({ 'a.txt': '', '.git/config': '[include]\npath = config\npath = config\n' })
    assert.deepEqual(await globPaths(tree, '*', { timeoutMs: 60_000 }), ['a.txt'])
  })
})

describe('.ignore', () => {
  test('applies, from above the root too, and beats .gitignore', async () => {
    const tree = makeRepo({ '.ignore': '*.snap\n!keep.log', 's/.gitignore': '*.log\n!a.snap' })
    tree.add(['s/a.snap', 's/a.log', 's/keep.log'])
    assert.deepEqual(await globPaths(tree, 's/*'), ['s/keep.log'])
    assert.deepEqual(await globPaths(tree, '*', { path: tree.path('s') }), ['keep.log'])
  })

  test('is turned off, with every other source, by gitignore: false', async () => {
    const tree = makeRepo({ '.ignore': 'a', '.gitignore': 'b', '.git/info/exclude': 'c', '.git/rules': 'd' })
    tree.add(['a', 'b', 'c', 'd']).git('config', 'core.excludesFile', tree.path('.git/rules'))
    assert.deepEqual(await globPaths(tree, '*'), [])
    assert.deepEqual(await globPaths(tree, '*', { gitignore: false }), ['a', 'b', 'c', 'd'])
  })
})
