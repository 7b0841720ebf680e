import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { fuzzyFind } from '@pi/natives'
import { makeQueries } from '../bench/ranking/queries.mjs'
import { byBytes, fuzzyIn, fuzzyPaths, makeTree, pathsOf, seededRandom } from './support/index.mjs'

/** Demands that the query finds all these paths, in this order. The folders above them are not looked at. */
async function assertOrder(query, paths) {
  const found = await fuzzyPaths(makeTree(paths), query)
  assert.deepEqual(
    found.filter((path) => paths.includes(path)),
    paths,
  )
}

const deepNames = (count, name) => Array.from({ length: count }, (_, index) => `a/b/${name(index)}`)

describe('the order', () => {
  const cases = {
    'follows the tiers': ['core', ['core', 'a/b/core', 'core.c', 'core.d.ts', 'core_x.c', 'x_core.c', 'cxoxrxe.c']],
    'puts a whole name before its tail': ['lsp.lua', ['lsp.lua', 'lsp/typos_lsp.lua']],
    'puts a stem before its tail': ['lsp', ['lsp.lua', 'lsp/typos_lsp.lua']],
    'matches typed folders at a segment': ['b/core.c', ['b/core.c', 'z/b/core.c', 'ab/core.c']],
    'weighs the name above its folders': ['util', ['z/y/my_util.ts', 'util/a.ts']],
    'reads the starts of words': ['booapp', ['bootstrap/app.php', 'bookmark_wrapper.php']],
    'needs no separators': ['workspaceeditor', ['z/workspace_editor.rs', 'workspace_editor_tests.rs']],
    'knows camelCase': ['usc', ['z/UserService.java', 'z/y/useScrollPositionOfWindow.ts', 'discussed_music.md']],
    'takes a space as part of a name': ['my notes', ['z/my notes.md', 'my/notes.md']],
    'takes a word as a folder': ['button button', ['ui/button/button.tsx', 'ui/button.tsx']],
    'takes words in any order': ['index admin', ['admin/index.ts', 'admin/users/index.ts']],
    'of an empty query is shallowest first': ['  ', ['b', 'c-d', 'c/', 'a/z', 'c/a', 'a/b/c']],
  }
  for (const [name, [query, paths]] of Object.entries(cases)) test(name, () => assertOrder(query, paths))

  test('puts a shallow folder before many deep names with its prefix', async () => {
    const tree = makeTree(['projects/', ...deepNames(200, (index) => `pro${index}`)])
    const result = await fuzzyIn(tree, 'pro')
    assert.equal(result.matches[0].path, 'projects/')
    assert.deepEqual([result.matches.length, result.totalMatches, result.limitReached], [100, 201, true])
  })
})

describe('a path is found, and its positions spell what matched', () => {
  const cases = [
    ['Aaaa', 'Aaaaa', 'Aaaa'],
    ['foo', 'üfoo', 'foo'],
    ['foo', '😀/😀foo', 'foo'],
    ['😀', 'a😀b', '😀'],
    ['$id', 'routes/$id.tsx', '$id'],
    ['!notes', 'my!notes', '!notes'],
    ["^a'b$", "x^a'b$", "^a'b$"],
    ['./SRC\\main', 'src/main.ts', 'src/main'],
    ['notes my', 'my notes.md', 'mynotes'],
    ['booapp', 'bootstrap/app.php', 'booapp'],
    ['CAFÉ', 'le cafe\u0301.md', 'cafe\u0301'],
    ['cafe\u0301', 'le CAFÉ.md', 'CAFÉ'],
    ['resume', 'Résumé.pdf', 'Résumé'],
    ['отчёт', 'док/ОТЧЁТ.txt', 'ОТЧЁТ'],
    ['ガイド', 'a_カ\u3099イト\u3099.md', 'カ\u3099イト\u3099'],
    ['shceduler', 'the_scheduler.c', 'scheduler'],
  ]
  for (const [query, path, spelled] of cases) {
    test(`${query} in ${path}`, async () => {
      const { matches } = await fuzzyIn(makeTree([path]), query, { positions: true })
      assert.equal(matches[0].path, path)
      assert.equal(matches[0].positions.map((offset) => path[offset]).join(''), spelled)
    })
  }
})

describe('a slip', () => {
  for (const query of ['shceduler', 'schedular', 'scheduuler', 'xcheduler', 'kernel shceduler', 'kernle/scheduler']) {
    test(`${query} finds its file before paths that hold its letters scattered`, async () => {
      const junk = deepNames(120, (index) => `${[...query.replace(/\W/, '')].join('q')}${index}.c`)
      assert.equal((await fuzzyPaths(makeTree(['kernel/scheduler.c', ...junk]), query))[0], 'kernel/scheduler.c')
    })
  }

  test('ranks below a name that holds the word', () => assertOrder('parse', ['z/sparse.ts', 'parsa.ts']))

  for (const [query, meant] of [
    ['utils', 'util.py'],
    ['utils.py', 'util.py'],
    ['trail', 'Trial.test.py'],
    ['state', 'stage'],
    ['файлы', 'файл.md'],
  ]) {
    test(`${query} finds ${meant} after the paths that spell it out`, async () => {
      const spelled = [query, `x_${query}.c`]
      const { matches, totalMatches } = await fuzzyIn(makeTree([meant, ...spelled]), query, { positions: true })
      assert.deepEqual([matches.map(({ path }) => path), totalMatches], [[...spelled, meant], 3])
      assert.ok(matches[2].score > 0 && matches[2].positions.length >= 4)
    })
  }

  test('may be a wrong separator', () => assertOrder('work-queue', ['work_queue.rs']))

  test('is not assumed in a short word, twice in a word, or in the digits of a word that a path spells out', async () => {
    const tree = makeTree(['core.c', 'scheduler.c', 'file1.ts', 'file2.ts'])
    assert.deepEqual(await fuzzyPaths(tree, 'croe'), [])
    assert.deepEqual(await fuzzyPaths(tree, 'shcedulre'), [])
    assert.deepEqual(await fuzzyPaths(tree, 'file1'), ['file1.ts'])
  })
})

test('a query may have 1,024 characters and no more', async () => {
  const path = makeTree(['a']).root
  assert.equal((await fuzzyFind({ path, query: '😀'.repeat(1024) })).totalMatches, 0)
  await assert.rejects(fuzzyFind({ path, query: 'a'.repeat(1025) }), { code: 'ERR_LIMIT_EXCEEDED', message: /1,024/ })
})

describe('on a generated tree, large enough for several threads', () => {
  const random = seededRandom(3)
  const words = 'user admin cache render parser token stream config widget socket layout event'.split(' ')
  const name = (most) => random.list(1, most, () => random.pick(words)).join(random.pick(['_', '-']))
  const files = [...new Set(random.list(700, 700, () => `${random.list(1, 3, () => name(1)).join('/')}/${name(3)}.ts`))]
  const path = makeTree(files).root
  const find = (query, maxResults) => fuzzyFind({ path, query, maxResults, cache: true })

  test('a limit gives the head of the full ranking, which is in the promised order', async () => {
    const depth = (match) => match.path.replace(/\/$/, '').split('/').length
    const order = (a, b) => b.score - a.score || depth(a) - depth(b) || byBytes(a.path, b.path)
    for (const query of ['', 's', 'user', 'rs/', 'caren', 'token ui', 'wdiget', 'event/config.ts']) {
      const all = await find(query, 10_000)
      assert.equal(all.totalMatches, all.matches.length)
      assert.deepEqual(all.matches, all.matches.toSorted(order))
      for (const limit of [0, 1, 7]) {
        const head = await find(query, limit)
        assert.deepEqual([head.matches, head.totalMatches], [all.matches.slice(0, limit), all.totalMatches])
      }
    }
  })

  test('without slips, the matches are the paths that hold the letters in order', async () => {
    const everything = pathsOf(await find('', 10_000))
    for (const query of ['u', 'ee', 'r/', 'g_s', 'kt ld', 'wx']) {
      const patterns = query.split(' ').map((word) => new RegExp([...word].join('.*')))
      const expected = everything.filter((path) => patterns.every((pattern) => pattern.test(path)))
      assert.deepEqual(pathsOf(await find(query, 10_000)).sort(), expected.sort())
    }
  })

  test('the file that a query singles out is nearly always first', async () => {
    const queries = makeQueries(files, 30, 1)
    const missed = []
    for (const asked of queries) if (pathsOf(await find(asked.query, 1))[0] !== asked.path) missed.push(asked)
    assert.ok(queries.length > 200 && missed.length <= queries.length * 0.05, JSON.stringify(missed))
  })
})
