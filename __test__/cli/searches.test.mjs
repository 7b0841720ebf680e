import assert from 'node:assert/strict'
import { test } from 'node:test'
import { grep } from '@pi/natives'
import { makeRepo } from '../support/index.mjs'
import { cli } from './run.mjs'

const tree = makeRepo({
  '.gitignore': 'dist\n',
  '.env': 'KEY=1\n',
  'dist/out.js': 'KEY\n',
  'node_modules/x/index.js': 'KEY\n',
  'notes.md': 'Foo\n-v a.c\nabc\n',
  'src/a.ts': 'foo one\n2\n3\n4\nfoo two foo\n',
  'src/b.py': 'food\r\nnext\r\n',
}).setMtime('src/b.py', Date.now() + 60_000)

for (const [args, ...lines] of [
  ['glob', 'notes.md', 'src/', 'src/a.ts', 'src/b.py'],
  ['glob *.ts', 'src/a.ts'],
  ['glob -i *.TS src/ ./src', 'src/a.ts', './src/a.ts'],
  ['glob -t d', 'src/'],
  ['glob -H --no-recursive -tf', '.env', '.gitignore', 'notes.md'],
  ['glob -I *.js', 'dist/out.js'],
  ['glob -u *.js', 'dist/out.js', 'node_modules/x/index.js'],
  ['glob -d1', 'notes.md', 'src/'],
  ['grep -d1 -il foo', 'notes.md'],
  ['glob -e PY -e .ts --max-results 1', 'src/a.ts'],
  ['glob -E src', 'notes.md'],
  ['glob -tf --sort modified --max-results=1', 'src/b.py'],
  ['find nots', 'notes.md'],
  ['find b.py src', 'src/b.py'],
  ['grep foo', 'src/a.ts:1:foo one', 'src/a.ts:5:foo two foo', 'src/b.py:1:food'],
  ['grep one src/a.ts', '1:foo one'],
  ['grep -HN one src/a.ts', 'src/a.ts:foo one'],
  ['grep -Iw -m1 foo', '1:foo one'],
  ['grep -li foo src/b.py notes.md', 'src/b.py', 'notes.md'],
  ['grep -l -i -s Foo', 'notes.md'],
  ['grep -lS foo -g !src', 'notes.md'],
  ['grep -c foo', 'src/a.ts:2', 'src/b.py:1'],
  ['grep -t py foo', 'src/b.py:1:food'],
  ['grep -F a.c', 'notes.md:2:-v a.c'],
  ['grep -e -v -e abc notes.md', '2:-v a.c', '3:abc'],
  ['grep -- -v', 'notes.md:2:-v a.c'],
  ['grep -o f.o src/a.ts', '1:foo', '5:foo', '5:foo'],
  ['grep -o --column foo src/a.ts', '1:1:foo', '5:1:foo', '5:9:foo'],
  ['grep -P --sort path --column -B1 (?<=o.)two', 'src/a.ts-4-4', 'src/a.ts:5:5:foo two foo'],
  ['grep -C1 foo src/a.ts', '1:foo one', '2-2', '--', '4-4', '5:foo two foo'],
  ['grep -A1 two|food', 'src/a.ts:5:foo two foo', '--', 'src/b.py:1:food', 'src/b.py-2-next'],
  ['grep --heading one|food', 'src/a.ts', '1:foo one', '', 'src/b.py', '1:food'],
  ['grep -U one\\n2 src/a.ts', '1:foo one', '2:2'],
  ['grep -Uo od\\s+ne src/b.py', '1:od', '2:ne'],
  ['grep -M 6 one src/a.ts', '1:...one'],
  ['grep -l KEY', '.env'],
  ['grep -l --no-hidden --no-ignore KEY', 'dist/out.js'],
  ['grep --max-results 2 -i foo notes.md src', 'notes.md:1:Foo', 'src/a.ts:1:foo one'],
  ['grep -q foo'],
]) {
  test(`pi-natives ${args}`, () => {
    assert.deepEqual(cli(tree, args), { status: 0, stdout: lines.map((line) => `${line}\n`).join(''), stderr: '' })
  })
}

test('--null ends paths with NUL', () => {
  assert.equal(cli(tree, 'glob -0 * src').stdout, 'src/a.ts\0src/b.py\0')
  assert.equal(cli(tree, 'grep -0 food').stdout, 'src/b.py\x001:food\n')
})

test("--json prints the library's result", async () => {
  const expected = await grep({ path: tree.root, pattern: 'foo', context: 1, ranges: true })
  assert.deepEqual(JSON.parse(cli(tree, 'grep --json -C1 foo').stdout), expected)
  assert.deepEqual(JSON.parse(cli(tree, 'glob --json none').stdout).matches, [])
  const [{ path, positions }] = JSON.parse(cli(tree, 'find --json b.py src').stdout).matches
  assert.equal(positions.map((position) => path[position]).join(''), 'b.py')
})
