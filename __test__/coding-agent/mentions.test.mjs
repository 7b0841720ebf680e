import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { describe, test } from 'node:test'
import {
  completeFileMention,
  extractFileMentions,
  formatFileMention,
  renderFileMentions,
  resolveFileMentions,
} from '@pi/natives/coding-agent'
import { asOrdinaryUser, makeRepo, makeTree, unixOnly } from '../support/index.mjs'

describe('extractFileMentions', () => {
  for (const [text, ...mentions] of [
    ['@a.ts and @src/b.ts, then @a.ts again.', 'a.ts', 'src/b.ts'],
    ['@"my notes.md", @\'b c\' and @“d e”:3', 'my notes.md', 'b c', 'd e:3'],
    ['@a.ts:10-20. @b.ts#L3-L4? @c.ts: yes', 'a.ts:10-20', 'b.ts#L3-L4', 'c.ts'],
    ['(see @a.ts), [@b.ts], "@c.ts", **@d.ts**, @e.ts\'s', 'a.ts', 'b.ts', 'c.ts', 'd.ts', 'e.ts'],
    ['(@app/(auth)/[id]) @routes/$id.tsx!', 'app/(auth)/[id]', 'routes/$id.tsx'],
    ['@a.ts,@b.ts\r\n@.env\u00a0@src/...', 'a.ts', 'b.ts', '.env', 'src/'],
    ['@icon@2x.png @node_modules/@types/node', 'icon@2x.png', 'node_modules/@types/node'],
    ['@café.md 请看@文档/说明.md，然后 @😀', 'café.md', '文档/说明.md', '😀'],
    ['@a.mdを見て @b.ts:3の @c.py를. @v1.x版/说明.md', 'a.md', 'b.ts:3', 'c.py', 'v1.x版/说明.md'],
    ['[@a.ts](https://example.com) @app/[id](x)', 'a.ts', 'app/[id](x)'],
    ['@my\\ notes.md and @src\\ too', 'my notes.md', 'src\\'],
    ['me@example.com josé@example.com https://example.com/@me react@18 @ @@ \\@a'],
    ['`@a` ``x ` @b`` @c `@d', 'c', 'd'],
    ['```py\n@decorator\n```\n@a\n~~~\n@b', 'a'],
  ]) {
    test(JSON.stringify(text), () => assert.deepEqual(extractFileMentions(text), mentions))
  }

  test('reads back what formatFileMention writes', () => {
    assert.equal(formatFileMention('src/a.ts'), '@src/a.ts')
    for (const path of ['my notes.md', 'say "hi"', 'back\\ slash', 'ends.', "it's", 'a)', "'q'", 'a，b', 'a`b`c']) {
      assert.deepEqual(extractFileMentions(`See ${formatFileMention(path)}.`), [path])
    }
  })
})

describe('completeFileMention', () => {
  const tree = makeRepo({ '.gitignore': 'dist' }).add([
    'src/index.ts',
    '.github/ci.yml',
    'my notes.md',
    'dist/index.js',
  ])
  const complete = async (query, options) =>
    (await completeFileMention(query, { cwd: tree.root, ...options })).map(({ path }) => path)

  test('takes what a person has typed so far', async () => {
    for (const query of ['index', '@src/ind', './src/ind', 'src\\ind', 'index.ts:10', tree.path('src/ind')]) {
      assert.deepEqual(await complete(query), ['src/index.ts'], query)
    }
    assert.deepEqual(await complete('@"my no'), ['my notes.md'])
    assert.deepEqual(await complete('ci.yml'), ['.github/ci.yml'])
  })

  test('obeys limit and signal', async () => {
    assert.equal((await complete('', { limit: 2 })).length, 2)
    await assert.rejects(complete('a', { signal: AbortSignal.abort() }), { name: 'AbortError' })
  })
})

describe('resolveFileMentions', () => {
  const tree = makeRepo({
    '.gitignore': 'dist',
    'dist/out.js': 'ignored',
    'README.md': 'one\ntwo\nthree\n',
    'src/index.ts': 'index',
    'src/components/button.tsx': '',
    'src/util.ts': '',
    'lib/util.ts': '',
    'lib/my-helper.ts': '',
    'lib/README.md': '',
    'app/[id]/page.tsx': 'page',
    'docs/cafe\u0301.md': 'decomposed',
    'logo.png': '\x89PNG\0\0',
    'wide.txt': Buffer.from('\ufeffcafé\r\n', 'utf16le'),
  })
  const resolve = async (mention, options) =>
    (await resolveFileMentions(`@${mention}`, { cwd: tree.root, ...options }))[0]

  for (const [mention, expected] of [
    ['README.md', { kind: 'file', path: 'README.md', content: 'one\ntwo\nthree\n', truncated: undefined }],
    ['dist/out.js', { kind: 'file', content: 'ignored' }],
    ['index.ts', { path: 'src/index.ts' }],
    ['src/ind', { path: 'src/index.ts' }],
    ['./READ', { path: 'README.md' }],
    ['src\\index.ts', { path: 'src/index.ts' }],
    ['[id]/page.tsx', { content: 'page' }],
    ['café.md', { content: 'decomposed' }],
    ['wide.txt', { content: 'café\r\n' }],
    ['README.md:2-3', { content: 'two\nthree\n', startLine: 2, endLine: 3, totalLines: 3 }],
    ['READ:2', { content: 'two\n' }],
    ['README.md#L2-L1', { content: 'one\ntwo\n' }],
    ['README.md:3-99', { content: 'three\n', endLine: 3 }],
    ['README.md:9', { kind: 'file', content: '' }],
    ['src', { kind: 'directory', content: 'components/\nindex.ts\nutil.ts\n' }],
    ['src/comp', { kind: 'directory', path: 'src/components' }],
    ['components/', { kind: 'directory', path: 'src/components' }],
    ['logo.png', { kind: 'binary', path: 'logo.png', content: undefined }],
    ['util.ts', { kind: 'ambiguous', candidates: ['lib/util.ts', 'src/util.ts'], path: undefined }],
    ['helper.ts', { kind: 'missing' }],
    ['out.js', { kind: 'missing' }],
    ['*.md', { kind: 'missing' }],
    ['!lib', { kind: 'missing' }],
    ['n'.repeat(300), { kind: 'missing' }],
  ]) {
    test(`@${mention.slice(0, 30)}`, async () => {
      const resolved = await resolve(mention)
      assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, resolved[key]])), expected)
    })
  }

  test('cuts to maxBytes, at a line or else a character, and says so', async () => {
    const cut = async (mention, maxBytes) => {
      const { content, truncated } = await resolve(mention, { maxBytes })
      return [content, truncated]
    }
    assert.deepEqual(await cut('README.md', 10), ['one\ntwo\n', true])
    assert.deepEqual(await cut('README.md', 14), ['one\ntwo\nthree\n', undefined])
    assert.deepEqual(await cut('wide.txt', 4), ['caf', true])
    assert.deepEqual(await cut('src', 15), ['components/\n', true])
  })

  test('finds one file among thousands that resemble it', async () => {
    const large = makeTree(Array.from({ length: 3000 }, (_, index) => `d${index % 50}/needle${index}.ts`))
    large.add(['z/z/z/needle.ts'])
    const [one, many] = await resolveFileMentions('@needle.ts @d1/needle', { cwd: large.root })
    assert.equal(one.path, 'z/z/z/needle.ts')
    assert.deepEqual([many.kind, many.candidates.length, many.truncated], ['ambiguous', 20, true])
  })

  test('a FIFO, an unreadable file and a name like a range', unixOnly, async () => {
    const odd = makeTree({ locked: 'x', 'a:1': 'literal', a: 'other' }).chmod('locked', 0)
    execFileSync('mkfifo', [odd.path('fifo')])
    const [fifo, locked, literal] = await asOrdinaryUser(() =>
      resolveFileMentions('@fifo @locked @a:1', { cwd: odd.root }),
    )
    assert.equal(fifo.kind, 'binary')
    assert.match(locked.error, /denied/i)
    assert.equal(literal.content, 'literal')
  })

  test('renderFileMentions tells the model what it has, and what it lacks', async () => {
    const text = '@index.ts @README.md @README.md:9 @util.ts @logo.png @none'
    assert.deepEqual(
      renderFileMentions(await resolveFileMentions(text, { cwd: tree.root, maxBytes: 9 })).split('\n\n'),
      [
        '<file path="src/index.ts">\nindex\n</file>',
        '<file path="README.md" lines="1-2 of 3">\none\ntwo\n[Cut here; there is more.]\n</file>',
        '[@README.md:9: README.md has only 3 lines]',
        '[@util.ts: could be lib/util.ts, src/util.ts]',
        '[@logo.png: logo.png is not a text file]',
        '[@none: no such path]',
      ],
    )
  })
})
