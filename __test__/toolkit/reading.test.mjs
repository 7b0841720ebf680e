// `read_file`, and what the toolkit's searches see and show first.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { filesWith, link, makeRepo, makeTree, numbered, unixOnly } from '../support/index.mjs'
import { body, toolkitFor } from './calls.mjs'

describe('read_file', () => {
  const image = { output_type: 'display_data', data: { 'image/png': 'A'.repeat(200_000) } }
  const cells = [
    { cell_type: 'code', source: ['plot()'], outputs: [image] },
    { cell_type: 'markdown', source: ['# The end'] },
  ]
  const lines = numbered(500, (n) => `line ${n}`)
  const tree = makeTree({
    'src/long.txt': `${lines.join('\r\n')}\r\n`,
    'src/sub/empty.txt': '',
    'utf16.txt': Buffer.from('\ufeffé\n', 'utf16le'),
    'wide.txt': `${'字'.repeat(1000)}\nshort\n`,
    'logo.png': Buffer.from([0, 1, 2]),
    'book.ipynb': JSON.stringify({ cells }),
  })
  const { read_file, resolveFileMentions } = toolkitFor(tree)

  test('numbers the lines from offset, and says how to get the rest', async () => {
    assert.equal(
      await read_file({ path: 'src/long.txt', offset: 2, limit: 2 }),
      '2:line 001\n3:line 002\n[Lines 2-3 of 500; for more use offset=4.]',
    )
    assert.equal(await read_file({ path: 'src/long.txt', offset: -1 }), '500:line 499')
    assert.equal(body(await read_file({ path: 'src/long.txt:7-8' })), '7:line 006\n8:line 007')
    assert.equal(await read_file({ path: 'utf16.txt' }), '1:é')
  })

  test('pages within maxBytes give every line once', async () => {
    const rows = []
    for (let offset = '1'; offset; ) {
      const page = await read_file({ path: 'src/long.txt', offset }, { maxBytes: 300 })
      assert.ok(Buffer.byteLength(page) <= 300)
      rows.push(...body(page).split('\n'))
      offset = /offset=(\d+)/.exec(page)?.[1]
    }
    assert.deepEqual(
      rows,
      lines.map((line, index) => `${index + 1}:${line}`),
    )
  })

  test('a line that is longer than a page is cut, and says so', async () => {
    const page = await read_file({ path: 'wide.txt' }, { maxBytes: 300 })
    assert.ok(Buffer.byteLength(page) <= 300)
    assert.match(page, /^1:字+\n\[.*offset=2.*was cut/)
  })

  test('a folder, an empty file, a binary file and a missing file each get an answer', async () => {
    assert.equal(await read_file({ path: 'src' }), 'long.txt\nsub/')
    assert.equal(await read_file({ path: 'src/sub/empty.txt' }), 'src/sub/empty.txt is empty.')
    assert.equal(await read_file({ path: 'logo.png' }), 'logo.png is a binary file of 3 bytes.')
    await assert.rejects(read_file({ path: 'lib/long.txt' }), { code: 'ENOENT', message: /src\/long\.txt/ })
  })

  test('a notebook gives all of its cells, read or mentioned', async () => {
    const [mention] = await resolveFileMentions('@book.ipynb')
    for (const text of [await read_file({ path: 'book.ipynb' }), mention.content]) {
      assert.match(text, /plot\(\).*# The end/s)
      assert.ok(text.length < 500)
    }
  })
})

describe('what the searches see', () => {
  const filesWithHit = async (toolkit, input) =>
    body(await toolkit.search_files({ pattern: 'hit', mode: 'filesWithMatches', ...input })).split('\n')

  test('tracked files always, and no data of version control', async () => {
    const tree = makeRepo({ '.gitignore': '*.gen.ts\n' })
    tree.add(filesWith('hit\n', ['api.gen.ts', 'other.gen.ts', '.hg/a', '.svn/a', '.jj/a']))
    tree.git('add', '-f', 'api.gen.ts')
    const toolkit = toolkitFor(tree)
    assert.deepEqual(await filesWithHit(toolkit), ['api.gen.ts'])
    assert.deepEqual(await filesWithHit(toolkit, { path: '.hg' }), ['.hg/a'])
  })

  test('a linked worktree only if path names it', unixOnly, async () => {
    const tree = makeRepo({ 'a.ts': 'hit\n' })
    tree.git('add', '.')
    tree.git('commit', '-m', 'first')
    tree.git('worktree', 'add', '.agent/worktrees/w')
    const toolkit = toolkitFor(tree)
    assert.deepEqual(await filesWithHit(toolkit), ['a.ts'])
    assert.deepEqual(await filesWithHit(toolkit, { path: '.agent/worktrees/w' }), ['.agent/worktrees/w/a.ts'])
  })

  test('a link to a folder once it is typed, with the spelling that was asked for', unixOnly, async () => {
    const toolkit = toolkitFor(makeTree({ 'real/table.sql': 'hit\n', db: link('real') }))
    assert.deepEqual(await filesWithHit(toolkit), ['real/table.sql'])
    assert.deepEqual(await filesWithHit(toolkit, { path: 'db' }), ['db/table.sql'])
  })

  test('another root, with absolute paths, and the files that ignoreFiles leaves', async () => {
    const other = makeTree({ 'b.ts': 'hit\n' })
    const tree = makeTree({ 'a.ts': 'hit\n', 'c.log': 'hit\n', '.agentignore': '*.log\n' })
    const toolkit = toolkitFor(tree, { roots: [other.root], ignoreFiles: ['.agentignore'] })
    assert.deepEqual(await filesWithHit(toolkit), ['a.ts', other.path('b.ts').replaceAll('\\', '/')])
  })

  test('a change by another program, with no call from the host', async () => {
    const tree = makeTree({ 'a.ts': 'miss\n' })
    const toolkit = toolkitFor(tree)
    for (const name of numbered(5, (n) => `new/${n}.ts`)) {
      tree.remove('new').write(name, 'hit\n')
      assert.deepEqual(await filesWithHit(toolkit), [name])
      assert.equal(await toolkit.find_files({ pattern: 'new/*' }), name)
    }
  })
})

describe('definitions first', () => {
  for (const [file, definition] of Object.entries({
    'z.py': 'class Widget(Base):',
    'z.ts': 'export const Widget = () => {',
    'z.rs': 'pub(crate) struct Widget<T> {',
    'z.go': 'func (s *Server) Widget(a int) {',
    'z.c': 'static int Widget(void)\n{',
  })) {
    test(`in ${file}, before other source, tests and docs`, async () => {
      const uses = filesWith('  x = Widget(1);\n', ['README.md', 'a/tests/use.py', 'm.py'])
      const { search_files } = toolkitFor(makeTree({ ...uses, [file]: `${definition}\n` }))
      for (const pattern of ['Widget', '\\bWidget\\b', 'Absent|Widget']) {
        const files = await search_files({ pattern, mode: 'filesWithMatches' })
        assert.equal(files, `${file}\nm.py\na/tests/use.py\nREADME.md`)
      }
    })
  }

  test('pages follow one order', async () => {
    const uses = numbered(12, (n) => `${n}.py`)
    const { search_files } = toolkitFor(makeTree({ ...filesWith('run()\n', uses), 'z.py': 'def run():\n' }))
    const page = async (offset) =>
      body(await search_files({ pattern: 'run', mode: 'filesWithMatches', limit: 5, offset }))
    assert.deepEqual((await Promise.all([0, 5, 10].map(page))).join('\n').split('\n'), ['z.py', ...uses])
  })
})
