// The glob dialect, which serves glob's `pattern`, `exclude` and grep's `glob`.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { escapeGlob, FileType, glob, grep } from '@pi/natives'
import {
  byBytes,
  filesWith,
  globIn,
  globPaths,
  isWindows,
  link,
  makeTree,
  pathsOf,
  seededRandom,
  unixOnly,
} from '../support/index.mjs'

/** Tests that each pattern selects just its files, in all three places. */
function selects(title, files, cases) {
  describe(title, () => {
    const tree = makeTree(filesWith('text', files))
    const path = tree.root
    for (const [pattern, expected] of cases) {
      test(pattern, async () => {
        assert.deepEqual(await globPaths(tree, pattern, { fileType: FileType.File }), expected)
        assert.deepEqual(pathsOf(await grep({ path, pattern: 'text', glob: pattern })), expected)
        const left = pathsOf(await glob({ path, pattern: '', exclude: pattern, fileType: FileType.File }))
        // An exclusion may remove more: all that is under a folder that it matches.
        const folders = pathsOf(await glob({ path, pattern, fileType: FileType.Dir }))
        const stays = (file) => !expected.includes(file) && !folders.some((folder) => file.startsWith(`${folder}/`))
        assert.deepEqual(left, files.filter(stays).sort(byBytes))
      })
    }
  })
}

selects(
  'wildcards',
  ['a.c', 'ab.c', 'b.h', 'x/a.c', 'x/y/a.c', 'xza.c', '字.c', '😀.h'],
  [
    ['*.h', ['b.h', '😀.h']],
    ['?.c', ['a.c', 'x/a.c', 'x/y/a.c', '字.c']],
    ['?.h', ['b.h', '😀.h']],
    ['???.c', ['xza.c']],
    ['x?a.c', ['xza.c']],
    ['x*a.c', ['xza.c']],
    ['x[!y]a.c', ['xza.c']],
    ['x/*', ['x/a.c']],
    ['*/a.c', ['x/a.c']],
    ['x/**', ['x/a.c', 'x/y/a.c']],
    ['x/**/a.c', ['x/a.c', 'x/y/a.c']],
    ['**/y/**', ['x/y/a.c']],
    ['**/**/a.c', ['a.c', 'x/a.c', 'x/y/a.c']],
    ['[a-b].h', ['b.h']],
    ['[!a].c', ['字.c']],
    ['[^a].c', ['字.c']],
    ['[字😀].*', ['字.c', '😀.h']],
    ['[一-龥].c', ['字.c']],
  ],
)

selects(
  'braces',
  ['a.js', 'a.jsx', 'a.ts', 'f1', 'f2', 'f10', 'lib/b.js', 'src/x/b.js', 'test', 'test2'],
  [
    ['a.{js,ts}', ['a.js', 'a.ts']],
    ['a.{ts,j{s,sx}}', ['a.js', 'a.jsx', 'a.ts']],
    ['test{,2}', ['test', 'test2']],
    ['a.{js,js,j?}', ['a.js']],
    ['{lib,src/x}/*.js', ['lib/b.js', 'src/x/b.js']],
    ['*.{jsx,ts', ['a.jsx', 'a.ts']],
    ['a.{ts,j{sx,z', ['a.jsx', 'a.ts']],
    ['f{1..3}', ['f1', 'f2']],
    ['f{10..2}', ['f10', 'f2']],
  ],
)

selects(
  'anchors and separators',
  ['b.txt', 'deep/sub/b.txt', 'sub/b.txt'],
  [
    ['sub/*.txt', ['sub/b.txt']],
    ['./sub/*.txt', ['sub/b.txt']],
    ['./b.txt', ['b.txt']],
    ['sub\\*.txt', ['sub/b.txt']],
    ['.\\deep\\sub\\b.txt', ['deep/sub/b.txt']],
    ['deep\\**\\*.txt', ['deep/sub/b.txt']],
    ['sub//b.txt', ['sub/b.txt']],
    ['deep/./sub/b.txt', ['deep/sub/b.txt']],
  ],
)

selects(
  'names that look like syntax',
  [
    '!x',
    'a+b$^.md',
    'a,b',
    'app/[...slug]/p.tsx',
    'app/[[...all]]/p.tsx',
    'app/[locale]/(auth)/p.tsx',
    'app/l/q.tsx',
    'x]',
    '{draft} field notes.md',
  ],
  [
    ['app/[locale]/(auth)/**', ['app/[locale]/(auth)/p.tsx']],
    ['app/[locale]/**', ['app/[locale]/(auth)/p.tsx', 'app/l/q.tsx']],
    ['app/\\[locale\\]/**', ['app/[locale]/(auth)/p.tsx']],
    ['**/\\(auth\\)/*', ['app/[locale]/(auth)/p.tsx']],
    ['app/[...slug]/p.tsx', ['app/[...slug]/p.tsx']],
    ['app/[[...all]]/*', ['app/[[...all]]/p.tsx']],
    ['\\{draft\\}*.md', ['{draft} field notes.md']],
    ['*field notes*', ['{draft} field notes.md']],
    ['\\!x', ['!x']],
    ['a+b$^.md', ['a+b$^.md']],
    ['a,b', ['a,b']],
    ['x]', ['x]']],
  ],
)

for (const [stored, typed] of [
  ['NFD', 'NFC'],
  ['NFC', 'NFD'],
  ['NFD', 'NFD'],
]) {
  const [accent, folder, hangul] = ['é.txt', 'über/a.md', '한글.md'].map((name) => name.normalize(stored))
  const cases = [
    ['?.txt', ['e.txt', accent].sort(byBytes)],
    ['[é].txt', [accent]],
    ['[à-ü].txt', [accent]],
    ['é.txt', [accent]],
    ['e*.txt', ['e.txt']],
    ['über/*', [folder]],
    ['한?.md', [hangul]],
  ]
  selects(
    `accents stored in ${stored} and typed in ${typed}`,
    ['e.txt', accent, folder, hangul],
    cases.map(([pattern, paths]) => [pattern.normalize(typed), paths]),
  )
}

describe('whole patterns', () => {
  const tree = makeTree(['a.js', 'a.test.js', 'lib', 'src/b.ts', 'src/lib/c.js'])
  const ALL = ['a.js', 'a.test.js', 'lib', 'src', 'src/b.ts', 'src/lib', 'src/lib/c.js']
  for (const [pattern, expected] of [
    ['', ALL],
    ['**', ALL],
    [[], []],
    [
      ['*.ts', 'a.js', 'src/*.ts'],
      ['a.js', 'src/b.ts'],
    ],
    [
      ['*.js', '!*.test.js'],
      ['a.js', 'src/lib/c.js'],
    ],
    [
      ['!*.test.js', '*.js'],
      ['a.js', 'src/lib/c.js'],
    ],
    [
      ['*.js', '!lib'],
      ['a.js', 'a.test.js'],
    ],
    ['!*.js', ['lib', 'src', 'src/b.ts', 'src/lib']],
    ['src', ['src']],
    ['src/**', ['src/b.ts', 'src/lib', 'src/lib/c.js']],
    ['lib/', ['src/lib']],
    ['src/*/', ['src/lib']],
    ['**/', ['src', 'src/lib']],
    ['missing/*', []],
    ['a.js/*', []],
  ]) {
    test(JSON.stringify(pattern), async () => assert.deepEqual(await globPaths(tree, pattern), expected))
  }

  test("exclude: 'foo/' removes the folder and all in it", async () => {
    assert.deepEqual(await globPaths(makeTree(['foo/bar.txt']), '**/*', { exclude: 'foo/' }), [])
  })

  test('an absolute pattern under the root is made relative, and anchored', async () => {
    assert.deepEqual(await globPaths(tree, tree.path('src/*.ts')), ['src/b.ts'])
    assert.deepEqual(await globPaths(tree, tree.path('*.js')), ['a.js', 'a.test.js'])
  })

  test('an absolute pattern may spell the root as the caller did, or as it really is', unixOnly, async () => {
    const path = makeTree({ alias: link(tree.root) }).path('alias')
    for (const root of [path, tree.root])
      assert.deepEqual(await globPaths(tree, `${root}/src/*.ts`, { path }), ['src/b.ts'])
  })

  test('an absolute pattern works under a root that looks like a glob', async () => {
    const path = makeTree(['[id] {x}/a.ts']).path('[id] {x}')
    assert.deepEqual(await globPaths(tree, `${path}/*.ts`, { path }), ['a.ts'])
  })

  test("one that leaves the root, or is an extglob, is an error that shows the caller's text", async () => {
    const outside = ['../*', 'src/../../a', '{src,..}/*', `${tree.root}2/*`, tree.path('../*')]
    for (const pattern of [...outside, '*.@(js|ts)', 'src/!(b).ts', '+(a|b).js', '*.(js|ts)', 'src/[a']) {
      await assert.rejects(globIn(tree, pattern), (error) => {
        assert.equal(error.code, 'ERR_INVALID_PATTERN')
        assert.ok(error.message.includes(pattern), error.message)
        return true
      })
    }
    await assert.rejects(globIn(tree, '*.@(js|ts)'), { message: /\{.+,.+\}/ })
  })
})

describe('hidden entries', () => {
  const tree = makeTree(['.env', '.env.local', '.github/.tmp', '.github/ci.yml', 'a.yml', 'app/.env', '.cache/.env'])
  for (const [pattern, expected] of [
    ['.github/**', ['.github/ci.yml']],
    ['.github/.*', ['.github/.tmp']],
    ['.env*', ['.env', '.env.local', 'app/.env']],
    ['**/.env', ['.env', 'app/.env']],
    ['{.github,app}/*', ['.github/ci.yml']],
    [
      ['.env', '*.yml'],
      ['.env', 'a.yml', 'app/.env'],
    ],
    ['*env', []],
    ['?env', []],
    ['*/ci.yml', []],
  ]) {
    test(`with hidden unset, ${JSON.stringify(pattern)}`, async () =>
      assert.deepEqual(await globPaths(tree, pattern), expected))
  }

  test('hidden: false hides them from a literal dot, and true shows them to any wildcard', async () => {
    assert.deepEqual(await globPaths(tree, '.github/**', { hidden: false }), [])
    assert.deepEqual(await globPaths(tree, '.github/**', { hidden: true }), ['.github/.tmp', '.github/ci.yml'])
    assert.deepEqual(await globPaths(tree, '?env', { hidden: true }), ['.cache/.env', '.env', 'app/.env'])
  })
})

describe('escapeGlob', () => {
  test('leaves a plain path alone, and finds a name full of syntax', async () => {
    assert.equal(escapeGlob('src/a-b.ts'), 'src/a-b.ts')
    const name = '{draft} field notes.md'
    assert.deepEqual(await globPaths(makeTree([name, 'draft field notes.md']), escapeGlob(name)), [name])
    assert.throws(() => escapeGlob(1), TypeError)
  })

  test('matches its own name and no other, for generated names', async () => {
    const random = seededRandom(1)
    const pieces = [...'ab[]{}()!,-^@+', '1..2', '[a]', '{a,b}', ...(isWindows ? [] : ['*', '?', '**', '|', '\\'])]
    const names = [...new Set(random.list(400, 400, () => random.list(1, 4, () => random.pick(pieces)).join('')))]
    const path = makeTree(names).root
    for (const name of names) {
      const pattern = escapeGlob(name)
      assert.deepEqual(pathsOf(await glob({ path, pattern })), [name], `${name} was escaped as ${pattern}`)
    }
  })
})
