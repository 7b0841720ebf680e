// Generated trees and rules, against `git ls-files -co --exclude-standard`.

import assert from 'node:assert/strict'
import { posix } from 'node:path'
import { test } from 'node:test'
import { glob } from '@pi/natives'
import { filesOf, makeRepo, seededRandom, unixOnly } from '../support/index.mjs'
import { AS_GIT, assertAsGit, gitFiles } from './git-oracle.mjs'

const TREES = 30
const RULE_SETS_PER_TREE = 12

const FOLDERS = ['a', 'b', 'ab', 'src', '.d', 'x y', '[d]', 'node_modules']
const FILES = [
  'f',
  'f.c',
  'f.o',
  'g.o',
  'F.O2',
  '1',
  '12',
  '.h',
  '#n',
  '!n',
  'sp ',
  ' sp',
  '{f,g}',
  '[f]',
  'f-g',
  '*',
  'b\\s',
  'ß.c',
  ']',
]
const WILDCARDS = [
  ...[
    '*',
    '*',
    '**',
    '**',
    '***',
    '?',
    '??',
    '???.c',
    '*.o',
    '*.c',
    'f*',
    'f.?',
    '*.*',
    '.*',
    'a**',
    '**b',
    'f**o',
    '*.{c,o}',
  ],
  ...['[ab]', '[!a]', '[^f]*', '[a-f]*', '[f-a]', '[]]', '[!]]', '[f', 'f[-.]?', '[\\]f]', '[ß]*', 'a[/]f'],
  ...[
    '[[:digit:]]',
    '[[:digit:]]*',
    '[[:upper:]]*',
    '[![:alpha:]]*',
    '[[:punct:][:space:]]*',
    '[[:nope:]]',
    '[[:digit:]f]',
  ],
]

function randomRule(random, paths) {
  const escaped = (name) => name.replace(/[^\w.ß]/g, '\\$&')
  const segments = random.pick(paths).split('/')
  const start = random.int(0, segments.length - 1)
  const kept = segments.slice(start, random.int(start + 1, segments.length))
  const body = kept.map((name) =>
    random.pick([name, name, escaped(name), random.pick(WILDCARDS), random.pick(WILDCARDS)]),
  )
  const prefix = random.pick(['', '', '', '', '/', '/', '**/', '*/', '/**/', './', '#', ' '])
  const suffix = random.pick(['', '', '', '', '', '/', '/', '/*', '/**', '/**/', '  ', '\\ ', '\t', '\\', '//'])
  return `${random.chance(0.3) ? '!' : ''}${prefix}${body.join(random.chance(0.15) ? '/**/' : '/')}${suffix}`
}

function randomRuleFile(random, paths) {
  const rules = random.list(0, 5, () => randomRule(random, paths))
  return (
    random.pick(['', '', '', '\ufeff']) +
    rules.join(random.pick(['\n', '\n', '\r\n', '\n\n'])) +
    random.pick(['', '\n'])
  )
}

for (let seed = 0; seed < TREES; seed++) {
  test(`glob lists what git lists, seed ${seed}`, unixOnly, async () => {
    const random = seededRandom(seed)
    const paths = random.list(40, 70, () =>
      [...random.list(0, 3, () => random.pick(FOLDERS)), random.pick(FILES)].join('/'),
    )
    const tree = makeRepo(paths)
    const folders = random.list(4, 4, () => posix.dirname(random.pick(paths)))
    const sources = [
      '.gitignore',
      '.git/info/exclude',
      '.git/rules',
      ...folders.map((folder) => `${folder}/.gitignore`),
    ]
    tree.git('config', 'core.excludesFile', tree.path('.git/rules'))
    if (random.chance(0.4)) {
      tree.git('init', '--template=', folders[0])
      sources.push(`${folders[0]}/.git/info/exclude`)
    }

    for (let round = 0; round < RULE_SETS_PER_TREE; round++) {
      const rules = Object.fromEntries(sources.map((source) => [source, randomRuleFile(random, paths)]))
      tree.add(rules)
      const expected = gitFiles(tree)
      const actual = filesOf(await glob({ ...AS_GIT, path: tree.root }))
      const missing = expected.filter((path) => !actual.includes(path))
      const extra = actual.filter((path) => !expected.includes(path))
      assert.deepEqual(actual, expected, JSON.stringify({ missing, extra, rules }, null, 1))

      // From inside, the same rules come from above the root. A folder in which git lists a file is not ignored.
      const folder = posix.dirname(random.pick(expected) ?? '.')
      const prefix = folder === '.' ? '' : `${folder}/`
      const below = expected.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length))
      assert.deepEqual(
        filesOf(await glob({ ...AS_GIT, path: tree.path(folder) })),
        below,
        JSON.stringify({ folder, rules }, null, 1),
      )
    }
    await assertAsGit(tree)
  })
}
