import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { test } from 'node:test'
import { COMMAND, inShell } from '../cli/run.mjs'
import { letStampsAge, makeRepo, numbered, scratchFolder, unixOnly } from '../support/index.mjs'

function run(tree, input, env) {
  const { status, stdout, stderr } = spawnSync(COMMAND[0], [COMMAND[1], 'suggest'], {
    input,
    cwd: tree.root,
    env: { ...process.env, CLAUDE_PROJECT_DIR: '', FS_SCAN_CACHE_DIR: scratchFolder(), ...env },
    encoding: 'utf8',
  })
  return { status, stdout, stderr }
}

function suggest(tree, query, env) {
  const { status, stdout, stderr } = run(tree, JSON.stringify({ session_id: 'other fields', query }), env)
  assert.deepEqual([status, stderr], [0, ''])
  return stdout.split('\n').slice(0, -1)
}

test('it prints the best paths first, and at most 15', () => {
  const tree = makeRepo(['src/user_controller.ts', 'my notes.md', ...numbered(20, (id) => `data/row${id}.csv`)])
  assert.equal(suggest(tree, 'usrctrl')[0], 'src/user_controller.ts')
  assert.equal(suggest(tree, 'my no')[0], 'my notes.md')
  assert.equal(suggest(tree, 'row').length, 15)
  assert.ok(suggest(tree, '').includes('src/'))
})

test('it offers hidden and tracked files, and no ignored ones', () => {
  const tree = makeRepo({ '.gitignore': '*.gen.ts', '.github/api.yml': '', 'api.gen.ts': '', 'api2.gen.ts': '' })
  tree.git('add', '--force', 'api.gen.ts')
  assert.deepEqual(suggest(tree, 'api').sort(), ['.github/api.yml', 'api.gen.ts'])
})

test('it searches CLAUDE_PROJECT_DIR, and prints nothing for a query that has no match there', () => {
  const tree = makeRepo(['app/main.ts', 'lib/main.rs'])
  const env = { CLAUDE_PROJECT_DIR: tree.path('app') }
  assert.deepEqual(suggest(tree, 'main', env), ['main.ts'])
  for (const query of ['zzzz', '../lib/', tree.path('lib/main')]) assert.deepEqual(suggest(tree, query, env), [])
})

test('it keeps a disk cache, and still sees every change', async () => {
  const tree = makeRepo(['src/otter.ts'])
  const env = { FS_SCAN_CACHE_DIR: scratchFolder() }
  await letStampsAge()
  assert.deepEqual(suggest(tree, 'otter', env), ['src/otter.ts'])
  assert.notDeepEqual(readdirSync(env.FS_SCAN_CACHE_DIR), [])
  tree.rename('src/otter.ts', 'src/otters.ts')
  assert.deepEqual(suggest(tree, 'otter', env), ['src/otters.ts'])
})

test('a cache folder that cannot be written does not stop it', () => {
  const tree = makeRepo(['otter.ts'])
  assert.deepEqual(suggest(tree, 'otter', { FS_SCAN_CACHE_DIR: tree.path('otter.ts/cache') }), ['otter.ts'])
})

test('a name with a line break is left out', unixOnly, () => {
  assert.deepEqual(suggest(makeRepo(['otter\n.env', 'otter.ts']), 'otter'), ['otter.ts'])
})

test('it waits for input that comes late', unixOnly, () => {
  const tree = makeRepo({ 'otter.ts': '', 'non-blocking.cjs': 'process.stdin' })
  const line = `(printf '{"query": '; sleep 0.3; echo '"otter"}') | pi-natives suggest`
  // Opening `process.stdin` makes the pipe non-blocking, as some parent processes leave it.
  for (const NODE_OPTIONS of ['', '--require ./non-blocking.cjs']) {
    const env = { NODE_OPTIONS, CLAUDE_PROJECT_DIR: '', FS_SCAN_CACHE_DIR: scratchFolder() }
    assert.equal(inShell(tree, line, env).stdout, 'otter.ts\n')
  }
})

test('bad input, or a missing project, is an error that says what is wrong', () => {
  const tree = makeRepo([])
  for (const input of ['', 'otter', 'null', '{}', '{"query": 5}']) {
    const { status, stdout, stderr } = run(tree, input)
    assert.deepEqual([status, stdout], [2, ''])
    assert.match(stderr, /needs JSON such as/)
  }
  assert.match(
    run(tree, '{"query": ""}', { CLAUDE_PROJECT_DIR: tree.path('gone') }).stderr,
    /no such file or directory.*gone/,
  )
})
