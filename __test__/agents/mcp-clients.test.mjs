// The installed package's MCP server, driven by the official clients.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { Client as ClientV1 } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport as TransportV1 } from '@modelcontextprotocol/sdk/client/stdio.js'
import { createToolkit } from '../../coding-agent.mjs'
import { makeRepo, makeTree, nodeOnly, numbered, projectRoot } from '../support/index.mjs'
import { installGlobally } from './installed.mjs'

const ABOUT = { name: 'test', version: '1.0.0' }
const READING_TOOLS = ['find_files', 'search_files', 'read_file']
const INVALID_PARAMS = -32602

const versionTwo = (mode) => ({
  create: () => new Client(ABOUT, { versionNegotiation: { mode } }),
  Transport: StdioClientTransport,
  callTool: (client, request, options) => client.callTool(request, options),
})
const CLIENTS = {
  'client 2, revision 2026-07-28': versionTwo({ pin: '2026-07-28' }),
  'client 2, the older handshake': versionTwo('legacy'),
  'sdk 1': {
    create: () => new ClientV1(ABOUT),
    Transport: TransportV1,
    callTool: (client, request, options) => client.callTool(request, undefined, options),
  },
}

let env

/** Starts a command line in `tree`, and closes it when the test ends. */
async function connect(context, { create, Transport, callTool }, tree, [command, ...args]) {
  env ??= installGlobally()
  const client = create()
  await client.connect(new Transport({ command, args, env, cwd: tree.root, stderr: 'ignore' }))
  context.after(() => client.close())
  const call = (name, input, options) => callTool(client, { name, arguments: input }, options)
  const textOf = (fails) => async (name, input) => {
    const { isError = false, content } = await call(name, input)
    assert.equal(isError, fails, content[0].text)
    return content[0].text
  }
  return { client, call, answer: textOf(false), failure: textOf(true) }
}

for (const [title, kind] of Object.entries(CLIENTS)) {
  describe(title, nodeOnly, () => {
    const serve = (context, tree, ...args) => connect(context, kind, tree, ['pi-natives', 'mcp', ...args])

    test("by default it serves the toolkit's reading tools, with the toolkit's answers", async (context) => {
      const tree = makeRepo({ 'src/a.ts': 'export const otter = 1\n', 'src/b.md': 'An OTTER\nswims\n' })
      const { client, call, answer, failure } = await serve(context, tree)
      const toolkit = createToolkit({ cwd: tree.root, readOnly: true })

      const { tools } = await client.listTools()
      assert.deepEqual(
        tools.map(({ name, description, inputSchema, annotations }) => [name, description, inputSchema, annotations]),
        toolkit.tools.map(({ name, description, inputSchema }) => {
          return [name, description, inputSchema, { readOnlyHint: true, openWorldHint: false }]
        }),
      )
      assert.deepEqual(tools.map(({ name }) => name).sort(), READING_TOOLS.toSorted())
      assert.ok(Buffer.byteLength(JSON.stringify({ tools })) < 5000)
      assert.ok(client.getInstructions().includes(tree.root))

      assert.equal(await answer('find_files', { pattern: '*.ts' }), 'src/a.ts')
      assert.equal(await answer('search_files', { pattern: 'otter' }), 'src/a.ts\n1:export const otter = 1')
      assert.equal(await answer('read_file', { path: 'src/b.md', offset: 2 }), '2:swims')

      // None of these fits the advertised schema.
      const loose = { pattern: 'otter', '-i': 'true', head_limit: '20', output_mode: 'files_with_matches', glob: null }
      assert.equal(await answer('search_files', loose), 'src/a.ts\nsrc/b.md')
      assert.equal(await answer('read_file', { file_path: 'src/b.md', offset: '2' }), '2:swims')

      assert.match(await failure('read_file', { path: 'src/c.ts' }), /src\/c\.ts/)
      assert.match(await failure('read_file', { path: '..' }), /outside/)
      assert.match(await failure('search_files', { pattern: '[z-a]' }), /\[z-a\]/)
      assert.match(await failure('search_files', undefined), /pattern/)
      assert.match(await failure('search_files', { pattern: 'a', flavour: 1 }), /no argument flavour/)
      await assert.rejects(call('write_file', { path: 'new.txt', content: '' }), { code: INVALID_PARAMS })
      assert.equal(await answer('find_files', { pattern: '*.{txt,md}' }), 'src/b.md')
    })

    test('with --write it edits, but not over a change by another process', async (context) => {
      const tree = makeRepo({})
      const { client, answer, failure } = await serve(context, tree, '--write')
      const text = (path) => readFileSync(tree.path(path), 'utf8')

      const editing = (await client.listTools()).tools.filter(({ name }) => !READING_TOOLS.includes(name))
      assert.equal(editing.length, 5)
      for (const { annotations } of editing) assert.ok(annotations.destructiveHint && !annotations.readOnlyHint)

      await answer('write_file', { path: 'a.txt', content: 'one\n' })
      await answer('replace_in_file', { path: 'a.txt', old_string: 'one', new_string: 'two' })
      await answer('apply_patch', { patch: '--- a/a.txt\n+++ b/a.txt\n@@ -1 +1,2 @@\n two\n+three\n' })
      await answer('rename_path', { from: 'a.txt', to: 'b.txt' })
      assert.equal(text('b.txt'), 'two\nthree\n')
      assert.equal(await answer('search_files', { pattern: 'three|heron' }), 'b.txt\n2:three')
      await answer('read_file', { path: 'b.txt' })

      const edit = "for (const name of ['b.txt', 'c.txt']) fs.writeFileSync(name, 'heron\\n')"
      execFileSync(process.execPath, ['-e', edit], { cwd: tree.root })
      assert.equal(await answer('search_files', { pattern: 'three|heron' }), 'b.txt\n1:heron\n\nc.txt\n1:heron')
      assert.equal(await answer('find_files', { pattern: '*.txt' }), 'b.txt\nc.txt')
      assert.match(await failure('write_file', { path: 'b.txt', content: 'lost\n' }), /read/i)
      assert.equal(text('b.txt'), 'heron\n')

      await answer('delete_path', { path: 'b.txt' })
      assert.ok(!existsSync(tree.path('b.txt')))
    })

    test('32 calls at once get their own answers, and a cancelled or oversized call harms no other', async (context) => {
      const ids = numbered(32, (id) => id)
      const tree = makeRepo(Object.fromEntries(ids.map((id) => [`f${id}.txt`, `word${id}\n`])))
      const { call, answer } = await serve(context, tree)

      const controller = new AbortController()
      const cancelled = call('search_files', { pattern: 'word' }, { signal: controller.signal })
      const oversized = call('search_files', { pattern: 'x'.repeat(11 * 2 ** 20) })
      const answers = Promise.all(ids.map((id) => answer('search_files', { pattern: `word${id}` })))
      controller.abort(new Error('no longer needed'))

      await Promise.all([
        assert.rejects(cancelled, /no longer needed/),
        assert.rejects(oversized, /larger than 10 MiB/),
      ])
      assert.deepEqual(
        await answers,
        ids.map((id) => `f${id}.txt\n1:word${id}`),
      )
    })
  })
}

describe('the command line', nodeOnly, () => {
  const [newest] = Object.values(CLIENTS)

  test('folders, --deny and --ignore-file reach the toolkit', async (context) => {
    const files = ['app/a.txt', 'app/.env', 'app/key.pem', 'app/out.log', 'lib/b.txt', 'other/c.txt']
    const tree = makeTree({ ...Object.fromEntries(files.map((path) => [path, 'hit\n'])), 'app/.aiignore': '*.log' })
    const line = 'pi-natives mcp app lib --deny .env --deny *.pem --ignore-file .aiignore'
    const { client, answer, failure } = await connect(context, newest, tree, line.split(' '))

    assert.ok(client.getInstructions().includes(tree.path('lib')))
    const inLib = tree.path('lib/b.txt').replaceAll('\\', '/')
    assert.equal(await answer('search_files', { pattern: 'hit', mode: 'filesWithMatches' }), `a.txt\n${inLib}`)
    assert.equal(await answer('read_file', { path: tree.path('lib/b.txt') }), '1:hit')
    assert.match(await failure('read_file', { path: '.env' }), /\.env/)
    assert.match(await failure('read_file', { path: tree.path('other/c.txt') }), /outside/)
  })

  test('every setting in the README and in docs/agents.md starts a working server', async (context) => {
    const pages = ['README.md', 'docs/agents.md']
      .map((page) => readFileSync(join(projectRoot, page), 'utf8'))
      .join('\n')
    const fromShell = [...pages.matchAll(/^\w+ mcp add .*? -- ([^#\n]+)/gm)].map(([, line]) => line.trim().split(' '))
    const fromJson = [...pages.matchAll(/^```json\n(.*?)^```/gms)].flatMap(([, json]) => {
      const { mcpServers, mcp } = JSON.parse(json)
      const servers = Object.values(mcpServers ?? mcp?.servers ?? {})
      return servers.map(({ command, args = [] }) => [command, ...args].flat())
    })
    assert.ok(fromShell.length >= 2 && fromJson.length >= 2)

    const tree = makeTree({ 'notes.md': 'hello\n' })
    for (const line of new Map([...fromShell, ...fromJson].map((words) => [words.join(' '), words])).values()) {
      const { answer } = await connect(context, newest, tree, line)
      assert.equal(await answer('search_files', { pattern: 'hello' }), 'notes.md\n1:hello')
    }
  })
})
