// Exit statuses, messages, pipes, terminals and the cache's folder.

import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { letStampsAge, link, makeRepo, makeTree, projectRoot, scratchFolder, unixOnly } from '../support/index.mjs'
import { cli, inShell, inTerminal, manifest, needsTerminal } from './run.mjs'

describe('exit status', () => {
  const tree = makeTree({ 'a.txt': 'hit\n', blob: 'hit\0' })

  test('1 without a match, and without a word', () => {
    for (const args of ['grep none', 'glob none', 'find zzzz', 'grep -q none']) {
      assert.deepEqual(cli(tree, args), { status: 1, stdout: '', stderr: '' })
    }
  })

  for (const [args, message] of [
    ['frob', /'frob' is not a command/],
    ['grep', /needs a PATTERN/],
    ['grep -v hit', /unknown option -v/],
    ['grep hit -C', /-C needs a value/],
    ['grep -C x hit', /--context takes a whole number, not 'x'/],
    ['grep --json=1 hit', /takes no value/],
    ['grep -t nonsense hit', /nonsense/],
    ['grep -t js -t py hit', /one type/],
    ['grep [z-a]', /\[z-a\].*--fixed-strings/],
    ['grep a\\nb', /--multiline/],
    ['grep --timeout 0 hit', /--timeout/],
    ['grep hit -', /standard input/],
    ['glob * none', /none/],
    ['glob -t x', /one of f, file/],
    ['find a b c', /in quotes/],
    ['cache', /stats or clear/],
  ]) {
    test(`2 for ${args}`, () => {
      const { status, stdout, stderr } = cli(tree, args)
      assert.deepEqual([status, stdout], [2, ''])
      assert.match(stderr, message)
      assert.doesNotMatch(stderr, /^\s+at /m)
    })
  }

  test('a missing path does not stop the others', () => {
    const { status, stdout } = cli(tree, 'grep hit none a.txt')
    assert.deepEqual([status, stdout], [2, 'a.txt:1:hit\n'])
    assert.equal(cli(tree, 'grep -q hit none a.txt').status, 0)
  })

  test('2 when a place could not be searched', unixOnly, () => {
    const { status, stdout, stderr } = cli(makeTree({ a: 'hit\n', loop: link('.') }), 'grep -L hit')
    assert.deepEqual([status, stdout, stderr], [2, 'a:1:hit\n', 'pi-natives: skipped 1 in a loop of links: loop\n'])
  })
})

describe('help', () => {
  const tree = makeRepo({
    'README.md': '',
    'main.go': '',
    '__tests__/a.test.ts': '',
    'kernel/sched/core.c': '',
    'src/user_controller.ts': 'TODO foo parseConfig items[0]\n',
    'src/a.test.ts': '',
  })
  const page = readFileSync(join(projectRoot, 'docs/cli.md'), 'utf8')

  test('--version', () => assert.equal(cli(tree, '--version').stdout, `pi-natives ${manifest.version}\n`))

  for (const args of ['--help', 'glob -h', 'help find', 'grep --help', 'cache --help']) {
    test(`${args}: its examples run, and its flags are in the manual`, unixOnly, () => {
      const { stdout } = cli(tree, args)
      const examples = stdout.match(/^ {2}pi-natives .*?(?= \| |$)/gm)
      assert.ok(examples.length > 1)
      for (const example of examples) assert.equal(inShell(tree, example).status, 0, example)
      for (const flag of stdout.match(/--[a-z-]+/g)) assert.ok(page.includes(flag), flag)
    })
  }
})

describe('pipes', unixOnly, () => {
  const tree = makeTree({ big: 'a line that matches\n'.repeat(50_000) })

  test('a closed pipe ends it quietly', () => {
    const expected = { status: 0, stdout: '1:a line that matches\n', stderr: '' }
    assert.deepEqual(inShell(tree, 'pi-natives grep line big | head -1'), expected)
  })

  test('a long output arrives whole', () => {
    assert.equal(inShell(tree, 'pi-natives grep -N line big | cmp - big').status, 0)
  })
})

describe('a terminal', needsTerminal, () => {
  const tree = makeTree({ 'a\x1b[2J\n.txt': 'x\x1b]0;title\x07 hit\tz\u009b\u202e\n' })
  const [name, before, after] = ['a\\x1b[2J\\x0a.txt', 'x\\x1b]0;title\\x07 ', '\tz\\x9b\\u202e']

  test('gets headings, colour, and control characters escaped', () => {
    const expected = `\x1b[35m${name}\x1b[0m\n\x1b[32m1\x1b[0m:${before}\x1b[1;31mhit\x1b[0m${after}\n`
    assert.equal(inTerminal(tree, 'grep hit'), expected)
    assert.equal(inTerminal(tree, 'find txt'), 'a\\x1b[2J\\x0a.\x1b[1;31mtxt\x1b[0m\n')
    assert.match(inTerminal(tree, 'grep --json hit'), /^[ -~]*\n$/)
  })

  test('gets no colour with NO_COLOR, TERM=dumb or --color never', () => {
    const plain = `${name}\n1:${before}hit${after}\n`
    assert.equal(inTerminal(tree, 'grep hit', { NO_COLOR: '1' }), plain)
    assert.equal(inTerminal(tree, 'grep hit', { TERM: 'dumb' }), plain)
    assert.equal(inTerminal(tree, 'grep --color never hit'), plain)
  })

  test('is told about binary files', () => {
    assert.match(inTerminal(makeTree({ blob: 'hit\0' }), 'grep hit'), /skipped 1 binary .*: blob/)
  })

  test('a pipe gets the text as it is, and colour only on request', () => {
    assert.equal(cli(tree, 'glob').stdout, 'a\x1b[2J\n.txt\n')
    assert.ok(cli(tree, 'grep --color always hit').stdout.includes('\x1b[1;31mhit'))
  })
})

describe('--cache', () => {
  test('saves to the system folder, stays right, and can be cleared', async () => {
    const tree = makeRepo({ a: 'hit\n', b: 'miss\n' })
    const env = { XDG_CACHE_HOME: scratchFolder() }
    const stats = () => JSON.parse(cli(tree, 'cache stats --json', env).stdout)
    await letStampsAge()
    cli(tree, 'grep hit', env)
    assert.deepEqual(readdirSync(env.XDG_CACHE_HOME), [])

    assert.equal(cli(tree, 'grep --cache -l hit', env).stdout, 'a\n')
    assert.equal(stats().cacheDir, join(env.XDG_CACHE_HOME, 'pi-natives'))
    assert.ok(stats().bytes > 0)
    tree.write('b', 'hit!\n').write('c', 'hit\n').remove('a')
    assert.equal(cli(tree, 'grep --cache -l hit', env).stdout, 'b\nc\n')

    assert.match(cli(tree, 'cache clear', env).stdout, /^Removed [1-9]/)
    assert.equal(stats().bytes, 0)
  })

  test('FS_SCAN_CACHE_DIR moves it, and a folder that cannot be written costs only a warning', () => {
    const tree = makeTree({ a: 'hit\n' })
    const folder = join(scratchFolder(), 'own')
    cli(tree, 'glob --cache', { FS_SCAN_CACHE_DIR: folder })
    assert.ok(existsSync(folder))
    const { status, stdout, stderr } = cli(tree, 'glob --cache', { FS_SCAN_CACHE_DIR: tree.path('a/cache') })
    assert.deepEqual([status, stdout], [0, 'a\n'])
    assert.match(stderr, /could not save the cache/)
  })
})
