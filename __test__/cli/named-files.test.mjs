// Named files share one call, and the output must be that of a call for each.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { link, makeRepo, nodeOnly, numbered, unixOnly } from '../support/index.mjs'
import { cli, inTerminal, needsTerminal } from './run.mjs'

const blobs = numbered(25, (id) => `blobs/${id}`)
const tree = makeRepo({
  '.gitignore': '*.log\n',
  '.hidden': 'hit\n',
  'a.ts': 'hit\n2\n3\nhit hit\n',
  'b.py': 'before\nhit\n',
  'empty.md': '',
  'out.log': 'hit\n',
  'node_modules/x/index.js': 'hit\n',
  'deep/er/c.ts': 'hit\n',
  'deep/a.ts': 'another hit\n',
  'count-calls.cjs': `require('node:diagnostics_channel').subscribe('pi-natives:search', () => console.error('call'))`,
  ...Object.fromEntries(blobs.map((path) => [path, 'hit\0'])),
})
const FILES = ['b.py', './a.ts', 'deep', 'empty.md', 'out.log', '.hidden', 'node_modules/x/index.js', 'a.ts', 'b.py']

/** A timeout applies to each path, so with one the command makes a call for each. */
function assertSameAsSeparateCalls(within, args) {
  const grouped = cli(within, ['grep', ...args])
  assert.notEqual(grouped.stdout, '')
  assert.deepEqual(grouped, cli(within, ['grep', '--timeout', '600000', ...args]))
}

for (const flags of ['-C1', '-c', '-l --no-hidden', '-o -m1 --heading', '-g *.ts', '-t py', '--exclude deep']) {
  test(`grep ${flags}, on files in any order and spelling`, () => {
    const paths = [...FILES, tree.path('deep/er/c.ts'), 'missing', 'a.ts/', 'blobs/0']
    assertSameAsSeparateCalls(tree, [...flags.split(' '), 'hit', ...paths])
  })
}

test('--max-count cuts each file, and does not end the command', () => {
  assert.equal(cli(tree, 'grep -m1 hit a.ts deep/er b.py').stdout, 'a.ts:1:hit\ndeep/er/c.ts:1:hit\nb.py:2:hit\n')
})

test('links, and a .. after one', unixOnly, () => {
  const linked = makeRepo({
    'a.ts': 'hit\n',
    'deep/a.ts': 'hit 2\n',
    'deep/er/c.ts': 'hit 3\n',
    'to-file': link('a.ts'),
    'to-folder': link('deep/er'),
  })
  assertSameAsSeparateCalls(linked, ['hit', 'to-file', 'to-folder/c.ts', 'to-folder/../a.ts', 'a.ts'])
})

test('each skipped file gets its own message', needsTerminal, () => {
  const args = `hit a.ts ${blobs.join(' ')}`
  assert.equal(inTerminal(tree, `grep ${args}`), inTerminal(tree, `grep --timeout 600000 ${args}`))
})

test('the files take one call', nodeOnly, () => {
  const { stdout, stderr } = cli(tree, 'grep -l hit b.py a.ts out.log', { NODE_OPTIONS: '-r ./count-calls.cjs' })
  assert.deepEqual([stdout, stderr], ['b.py\na.ts\nout.log\n', 'call\n'])
})
