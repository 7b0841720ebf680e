import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { findFiles, searchFiles, tools } from '@pi/natives/coding-agent'
import { linesOf, makeRepo, makeTree, seededRandom, unixOnly } from '../support/index.mjs'
import { addition, contentsOf } from './disk.mjs'

/** Follows the closing lines as a model would, and checks the budget on the way. */
async function allPages(tool, options) {
  const pages = []
  for (let offset = 0; offset !== undefined; offset = pages.at(-1).nextOffset) {
    const page = await tool({ ...options, offset })
    assert.ok(Buffer.byteLength(page.text) <= options.maxBytes)
    assert.equal(/offset=(\d+)/.exec(page.text)?.[1], page.nextOffset?.toString())
    pages.push(page)
  }
  return pages
}

describe('findFiles', () => {
  const cwd = makeRepo({ '.gitignore': 'dist' }).add(['.github/ci.yml', 'src/a.ts', 'src/b/c.ts', 'dist/a.js']).root

  test('gives paths that the other tools take', async () => {
    assert.deepEqual(await findFiles({ cwd, path: 'src', pattern: '*' }), {
      text: 'src/a.ts\nsrc/b/\nsrc/b/c.ts',
      paths: ['src/a.ts', 'src/b/', 'src/b/c.ts'],
      truncated: false,
      skipped: [],
    })
    assert.equal((await findFiles({ cwd, pattern: '*.yml' })).text, '.github/ci.yml')
  })

  test('says how to get the rest', async () => {
    const text = async (options) => (await findFiles({ cwd, pattern: '*.ts', ...options })).text
    assert.equal(await text({ limit: 1 }), 'src/a.ts\n[Showing 1-1; for more use offset=1.]')
    assert.equal(await text({ limit: 2 }), 'src/a.ts\nsrc/b/c.ts')
    assert.equal(await text({ offset: 5 }), 'No results from offset=5 on.')
    assert.match(await text({ pattern: '*.js' }), /^No files found.*gitignore=false/)
    assert.equal(await text({ pattern: '*.js', gitignore: false }), 'dist/a.js')
  })

  test('pages cover every path once, whatever the budget', async () => {
    const paths = Array.from({ length: 120 }, (_, index) => `日本語-${1000 + index}.txt`)
    const tree = makeTree(paths)
    for (const maxBytes of [70, 500, 16_384]) {
      const pages = await allPages(findFiles, { cwd: tree.root, pattern: '*', maxBytes })
      assert.deepEqual(
        pages.flatMap(({ text }) => text.split('\n').filter((line) => line[0] !== '[')),
        paths,
      )
    }
  })

  test('a line break in a name is quoted', unixOnly, async () => {
    assert.equal((await findFiles({ cwd: makeTree(['a\nb']).root, pattern: '*' })).text, '"a\\nb"')
  })
})

describe('searchFiles', () => {
  const cwd = makeTree({ 'src/a.ts': 'one\nhit 1\ntwo\nhit 2\n', 'src/b.ts': 'hit 3\n' }).root
  const text = async (options) => (await searchFiles({ cwd, pattern: 'hit', ...options })).text

  test('groups by file, in each mode', async () => {
    assert.equal(await text({ path: 'src' }), 'src/a.ts\n2:hit 1\n4:hit 2\n\nsrc/b.ts\n1:hit 3')
    assert.equal(await text({ path: 'src/a.ts', context: 1 }), 'src/a.ts\n1-one\n2:hit 1\n3-two\n4:hit 2')
    assert.equal(await text({ pattern: 'one\\nhit', multiline: true }), 'src/a.ts\n1:one\n2:hit 1')
    assert.equal(await text({ mode: 'count' }), 'src/a.ts: 2\nsrc/b.ts: 1')
    assert.equal(await text({ mode: 'filesWithMatches' }), 'src/a.ts\nsrc/b.ts')
    assert.match(await text({ pattern: 'absent' }), /^No matches\./)
  })

  test('a page that starts within a file names it again', async () => {
    assert.equal(await text({ offset: 1, limit: 1 }), 'src/a.ts\n4:hit 2\n[Showing 2-2; for more use offset=2.]')
  })

  test('one busy file cannot fill the page, by its matches or by their size', async () => {
    const tree = makeTree({ busy: 'hit\n'.repeat(150), long: `${'hit '.repeat(70)}\n`.repeat(8), quiet: 'hit\n' })
    const page = await searchFiles({ cwd: tree.root, pattern: 'hit', maxBytes: 2000 })
    const count = (path) => page.matches.filter((match) => match.path === path).length
    assert.deepEqual([count('busy'), count('long'), count('quiet'), page.truncated], [10, 2, 1, true])
    assert.match(page.text, /\n\[More matches in 2 files \(busy, long\); set path .*\]$/)

    const pages = await allPages(searchFiles, { cwd: tree.root, pattern: 'hit', path: 'busy', maxBytes: 2000 })
    assert.equal(pages.flatMap(linesOf).length, 150)
  })

  test('pages cover every row once, whatever the budget', async () => {
    const random = seededRandom(1)
    const files = random.list(25, 25, (index) => [`f${100 + index}`, random.int(1, 6)])
    const tree = makeTree(Object.fromEntries(files.map(([name, count]) => [name, 'hit é😀\n'.repeat(count)])))
    const expected = files.flatMap(([name, count]) =>
      [1, 2, 3].slice(0, count).map((line) => `${name}:${line}:hit é😀`),
    )
    for (const [maxBytes, limit] of [
      [200, 100],
      [700, 100],
      [16_384, 7],
    ]) {
      const pages = await allPages(searchFiles, { cwd: tree.root, pattern: 'hit', maxCountPerFile: 3, maxBytes, limit })
      assert.deepEqual(pages.flatMap(linesOf), expected)
    }
  })

  test('says what it cut and skipped', async () => {
    const tree = makeTree({ 'd/long': `${'x'.repeat(5000)}hit${'é'.repeat(5000)}`, 'd/blob': 'hit\0' })
    const page = await searchFiles({ cwd: tree.root, path: 'd', pattern: 'hit' })
    assert.match(page.text, /hit.*\n\[Lines were cut to 300 characters.* Skipped 1 binary \(d\/blob\)\.\]$/)
    const tight = await searchFiles({ cwd: tree.root, pattern: 'hit', maxBytes: 200 })
    assert.ok(Buffer.byteLength(tight.text) <= 200)
    assert.match(tight.text, /\[Cut to fit\./)
  })

  test('bad input is named', async () => {
    await assert.rejects(text({ limit: 0 }), /limit must be/)
    await assert.rejects(text({ path: 'none' }), { code: 'ENOENT', message: 'none does not exist' })
    await assert.rejects(text({ pattern: '[z-a]' }), { code: 'ERR_INVALID_PATTERN' })
    await assert.rejects(text({ signal: AbortSignal.abort() }), { name: 'AbortError' })
  })
})

describe('tools', () => {
  const run = (name, input, cwd) => tools.find((tool) => tool.name === name).run(input, { cwd })

  test('each takes its arguments, with null for every optional one, and answers in text', async () => {
    const tree = makeTree()
    const calls = {
      write_file: [{ path: 'a', content: 'one\n' }, 'Created a (4 bytes).'],
      replace_in_file: [{ path: 'a', oldText: 'one', newText: 'two' }, 'Replaced 1 occurrence in a.'],
      apply_patch: [{ patch: addition('b') }, 'Applied:\nadd b'],
      rename_path: [{ from: 'a', to: 'c' }, 'Renamed a to c.'],
      delete_path: [{ path: 'b' }, 'Deleted b.'],
      find_files: [{ pattern: '*' }, 'c'],
      search_files: [{ pattern: 'two' }, 'c\n1:two'],
      read_file: [{ path: 'c' }, '1:two'],
    }
    assert.deepEqual(tools.map(({ name }) => name).sort(), Object.keys(calls).sort())
    for (const [name, [input, answer]] of Object.entries(calls)) {
      const { properties, required } = tools.find((tool) => tool.name === name).inputSchema
      const nulls = Object.fromEntries(Object.keys(properties).map((key) => [key, null]))
      assert.deepEqual(required, Object.keys(input))
      assert.equal(await run(name, { ...nulls, ...input }, tree.root), answer)
    }
  })

  test('the model cannot choose the workspace', async () => {
    const [own, other] = [makeTree(), makeTree()]
    await assert.rejects(run('write_file', { cwd: other.root, path: 'a', content: '' }, own.root), /no argument cwd/)
    assert.deepEqual(contentsOf(other), {})
  })
})
