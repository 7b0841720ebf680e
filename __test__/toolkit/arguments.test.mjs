// What models really send: other agents' argument names, loose globs and paths, and patterns that find nothing.

import assert from 'node:assert/strict'
import { basename, dirname } from 'node:path'
import { describe, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { assertRefused, contentsOf, textOf } from '../coding-agent/disk.mjs'
import { filesWith, makeRepo, makeTree, nodeOnly, numbered, unixOnly } from '../support/index.mjs'
import { body, toolkitFor } from './calls.mjs'

describe('arguments', () => {
  const tree = makeTree({ 'a.ts': 'one\nOtter\nthree\n', 'b.md': 'otter\n' })
  const { search_files, read_file, tools } = toolkitFor(tree)

  for (const [input, expected] of [
    [{ limit: '1', ignore_case: 'true' }, 'a.ts\n2:Otter'],
    [{ '-i': true, head_limit: 1, '-n': true }, 'a.ts\n2:Otter'],
    [{ '-i': true, output_mode: 'files_with_matches' }, 'a.ts\nb.md'],
    [{ '-i': true, include: '*.ts', '-A': 1 }, 'a.ts\n2:Otter\n3-three'],
    [{ '-i': true, file_path: 'a.ts', '-B': '1' }, 'a.ts\n1-one\n2:Otter'],
    [{ case_sensitive: false, path: 'a.ts', '-C': 1 }, 'a.ts\n1-one\n2:Otter\n3-three'],
    [{ glob: '', path: null, type: null }, 'b.md\n1:otter'],
  ]) {
    test(`search_files takes ${JSON.stringify(input)}`, async () => {
      assert.equal(body(await search_files({ pattern: 'otter', ...input })), expected)
    })
  }

  test('an unknown argument, or two values for one, is refused by name', async () => {
    await assert.rejects(search_files({ pattern: 'a', colour: true }), /no argument colour; it takes pattern/)
    await assert.rejects(read_file({ path: 'a.ts', file_path: 'b.md' }), /two values for path/)
    await assert.rejects(search_files({ pattern: 'a', limit: 'many' }), /limit/)
  })

  test('the schemas list no alias', () => {
    const names = tools.flatMap(({ inputSchema }) => Object.keys(inputSchema.properties))
    assert.deepEqual(
      names.filter((name) => /[_-]/.test(name)),
      [],
    )
  })

  test('replace_in_file takes the names of other agents, and "false" is false', async () => {
    const edited = makeTree({ 'a.txt': 'x x\n' })
    const { replace_in_file } = toolkitFor(edited)
    const edit = { file_path: 'a.txt', old_string: 'x', new_string: 'y' }
    await assertRefused(edited, () => replace_in_file({ ...edit, all: 'false' }), { code: 'ERR_AMBIGUOUS_MATCH' })
    assert.match(await replace_in_file({ ...edit, new_string: 'x', all: true }), /^Nothing changed/)
    await replace_in_file({ ...edit, replace_all: 'true' })
    assert.equal(textOf(edited, 'a.txt'), 'y y\n')
  })

  test('SEARCH/REPLACE blocks are sent on to replace_in_file', async () => {
    const patch = 'a.ts\n<<<<<<< SEARCH\none\n=======\ntwo\n>>>>>>> REPLACE\n'
    await assertRefused(tree, () => toolkitFor(tree).apply_patch({ patch }), /replace_in_file/)
  })
})

describe('globs and paths of a search', () => {
  const tree = makeTree(filesWith('hit\n', ['src/a.ts', 'src/ui/b.tsx', 'src/c.md', 'lib/d.ts', 'my docs/e.md']))
  const { search_files, find_files } = toolkitFor(tree)
  const found = async (input) => body(await search_files({ pattern: 'hit', mode: 'filesWithMatches', ...input }))

  for (const separator of [',', ', ', ' ', ';', '|']) {
    test(`globs may be parted by "${separator}"`, async () => {
      const glob = `*.ts${separator}*.tsx`
      assert.equal(await found({ glob }), 'lib/d.ts\nsrc/a.ts\nsrc/ui/b.tsx')
      assert.match(await find_files({ pattern: glob }), /^lib\/d\.ts\nsrc\/a\.ts\nsrc\/ui\/b\.tsx\n\[Took pattern as/)
    })
  }

  test('a glob may repeat the path', async () => {
    assert.equal(await found({ path: 'src', glob: 'src/**/*.ts' }), 'src/a.ts')
    assert.equal(body(await find_files({ path: 'src', pattern: 'src/**/*.tsx' })), 'src/ui/b.tsx')
  })

  test('find_files with only a path lists all under it', async () => {
    assert.equal(await find_files({ path: 'src/ui' }), 'src/ui/b.tsx')
  })

  test('path may be several paths, or a glob, and a name may hold a space', async () => {
    for (const path of [['lib', 'src/c.md', 'lib/d.ts'], 'lib src/c.md', '["lib","src/c.md"]']) {
      assert.equal(await found({ path }), 'lib/d.ts\nsrc/c.md')
    }
    assert.equal(await found({ path: 'src/*.md' }), 'src/c.md')
    assert.equal(await found({ path: 'my docs' }), 'my docs/e.md')
  })

  test('a filter that selects no file does not say that the text is absent', async () => {
    for (const filter of [{ glob: '*.py' }, { type: 'py' }]) {
      const answer = await search_files({ pattern: 'hit', ...filter })
      assert.doesNotMatch(answer, /No matches/)
      assert.match(answer, /^Nothing was searched/)
    }
  })
})

describe('an answer that would be empty', () => {
  const tree = makeRepo({
    '.gitignore': 'node_modules\n',
    'node_modules/p/index.js': 'vendored_text\n',
    'src/autocomplete.ts': 'otter\nheron\nget_user_name\nGetUserName\n',
    ...Object.fromEntries(numbered(30, (n) => [`images/${n}.png`, Buffer.from([0, 1, 2])])),
  })
  const { search_files, find_files } = toolkitFor(tree)

  test("grep's \\| is taken as a choice, with a note", async () => {
    assert.match(await search_files({ pattern: 'otter\\|heron' }), /^src\/autocomplete\.ts\n1:otter\n2:heron\n\[.+\]$/)
  })

  test('a name in another style is suggested, and is no row', async () => {
    const answer = await search_files({ pattern: 'getUserName' })
    assert.match(answer, /^No matches/)
    assert.match(answer, /get_user_name/)
    assert.match(answer, /GetUserName/)
  })

  test('find_files gives the closest names, marked as such', async () => {
    assert.match(await find_files({ pattern: 'autocomplete' }), /^No files.*closest.*src\/autocomplete\.ts/is)
  })

  test('its advice reaches an ignored node_modules in one step', async () => {
    const advice = await search_files({ pattern: 'vendored_text' })
    const settings = Object.fromEntries([...advice.matchAll(/(\w+)=(true|false)/g)].map((match) => match.slice(1)))
    assert.match(await search_files({ pattern: 'vendored_text', ...settings }), /^node_modules\/p\/index\.js\n1:/)
  })

  test('binary files are a count', async () => {
    const answer = await search_files({ pattern: 'absent' })
    assert.match(answer, /30 binary/)
    assert.doesNotMatch(answer, /\.png/)
  })
})

describe('a path as a model spells it', () => {
  const files = { 'src/a.ts': 'old', '@types/b.ts': 'old', 'cafe\u0301.txt': 'old' }
  const written = async (spell) => {
    const tree = makeTree(files)
    const before = contentsOf(tree)
    await toolkitFor(tree).write_file({ path: spell(tree), content: 'new' })
    return Object.entries(contentsOf(tree)).flatMap(([path, content]) => (content === before[path] ? [] : path))
  }

  for (const [name, spell] of Object.entries({
    'a mention': () => '@src/a.ts',
    'a URL': (tree) => pathToFileURL(tree.path('src/a.ts')).href,
    backslashes: () => 'src\\a.ts',
    'a line end': () => 'src/a.ts\n',
  })) {
    test(`${name} makes no stray file`, async () => assert.deepEqual(await written(spell), ['src/a.ts']))
  }

  test('a real @types folder keeps its name', async () => {
    assert.deepEqual(await written(() => '@types/c.ts'), ['@types/c.ts'])
  })

  test('a composed name finds the decomposed file', async () => {
    assert.deepEqual(await written(() => 'caf\u00e9.txt'), ['cafe\u0301.txt'])
  })

  // Bun's `homedir()` does not follow a change of HOME.
  test('~ is the home folder', { skip: unixOnly.skip || nodeOnly.skip }, async (context) => {
    const { HOME } = process.env
    context.after(() => {
      process.env.HOME = HOME
    })
    const underHome = (tree) => {
      process.env.HOME = dirname(tree.root)
      return `~/${basename(tree.root)}/src/a.ts`
    }
    assert.deepEqual(await written(underHome), ['src/a.ts'])
    await assert.rejects(
      written(() => '~/elsewhere.txt'),
      { code: 'ERR_OUTSIDE_WORKSPACE' },
    )
  })
})
