// The MCP server's standard input and output, byte by byte: what no well-behaved client would send.

import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { test } from 'node:test'
import { COMMAND, cli } from '../cli/run.mjs'
import { inNewProcess, makeTree, nodeOnly, unixOnly } from '../support/index.mjs'

const PARSE_ERROR = -32700
const INVALID_REQUEST = -32600
const METHOD_NOT_FOUND = -32601

const request = (id, method, params) => JSON.stringify({ jsonrpc: '2.0', id, method, params })
const toolCall = (id, name, input) => request(id, 'tools/call', { name, arguments: input })
const initialize = (protocolVersion) =>
  request('hello', 'initialize', { protocolVersion, capabilities: {}, clientInfo: { name: 'test', version: '1' } })

function start(context, tree, ...args) {
  const child = spawn(COMMAND[0], [COMMAND[1], 'mcp', ...args], { cwd: tree.root, stdio: ['pipe', 'pipe', 'ignore'] })
  context.after(() => child.kill())
  const exited = once(child, 'exit')
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  const server = {
    child,
    exited,
    next: async () => JSON.parse((await lines.next()).value),
    ask(line) {
      child.stdin.write(line)
      child.stdin.write('\n')
      return server.next()
    },
    /** Closes the input, requires a clean exit, and returns the messages that were not yet read. */
    async end(lastBytes) {
      child.stdin.end(lastBytes)
      const rest = []
      for await (const line of lines) rest.push(JSON.parse(line))
      assert.deepEqual(await exited, [0, null])
      return rest
    },
  }
  return server
}

async function startSession(...args) {
  const server = start(...args)
  await server.ask(initialize('2025-06-18'))
  return server
}

const textOf = ({ result }) => result.content[0].text

for (const [args, message] of [
  ['mcp missing', /missing does not exist/],
  ['mcp . missing', /missing does not exist/],
  ['mcp a.txt', /a\.txt is not a folder/],
  ['mcp ', /FOLDER is empty/],
  ['mcp --writes', /unknown option --writes/],
  ['mcp --deny', /--deny needs a value/],
  ['mcp --deny !a', /!a/],
  ['mcp --ignore-file a/b', /a\/b/],
]) {
  test(`${args} is an error at the start`, () => {
    const { status, stdout, stderr } = cli(makeTree(['a.txt']), args)
    assert.deepEqual([status, stdout], [2, ''])
    assert.match(stderr, message)
    assert.doesNotMatch(stderr, /^\s+at /m)
  })
}

test('without input it ends at once, and prints nothing', () => {
  assert.deepEqual(cli(makeTree(), 'mcp'), { status: 0, stdout: '', stderr: '' })
})

for (const revision of ['2024-11-05', '2025-03-26', '2025-06-18', '2025-11-25']) {
  test(`it speaks revision ${revision}, and answers what was sent just before the input ended`, async (context) => {
    const server = start(context, makeTree({ 'a.txt': 'hit\n' }))
    const [hello, found] = await server.end(
      `${initialize(revision)}\r\n\n${toolCall(1, 'search_files', { pattern: 'hit' })}`,
    )
    assert.equal(hello.result.protocolVersion, revision)
    assert.equal(textOf(found), 'a.txt\n1:hit')
  })
}

test('a malformed message gets an error, before the handshake and after it', async (context) => {
  const server = start(context, makeTree())
  const refusal = async (line) => {
    const { id, error } = await server.ask(line)
    return [id, error.code]
  }
  for (let round = 0; round < 2; round++) {
    assert.deepEqual(await refusal('{"jsonrpc": "2.0", "id": 1, "meth'), [undefined, PARSE_ERROR])
    assert.deepEqual(await refusal(Buffer.from([0xff, 0xfe, 0])), [undefined, PARSE_ERROR])
    assert.deepEqual(await refusal('null'), [undefined, INVALID_REQUEST])
    assert.deepEqual(await refusal('[]'), [undefined, INVALID_REQUEST])
    assert.deepEqual(await refusal('{"id": 7, "method": "ping"}'), [7, INVALID_REQUEST])
    if (round === 0) await server.ask(initialize('2025-06-18'))
  }
  assert.deepEqual(await refusal(request(8, 'no/such')), [8, METHOD_NOT_FOUND])
  assert.ok((await server.ask(request(9, 'tools/call', { name: 5 }))).error)
  assert.ok((await server.ask(toolCall(10, 'constructor', {}))).error)
  assert.deepEqual((await server.ask(request(11, 'ping'))).result, {})
  assert.deepEqual(await server.end(), [])
})

test("an oversized message gets an error with the request's own id", async (context) => {
  const server = await startSession(context, makeTree())
  const params = { id: 'inner', padding: 'é'.repeat(6 * 2 ** 20), last: { a: 1, id: 'inner' } }
  for (const [message, id] of [
    [{ jsonrpc: '2.0', id: 1, method: 'ping', params }, 1],
    [{ method: 'ping', params, id: 'two', jsonrpc: '2.0' }, 'two'],
    [{ jsonrpc: '2.0', method: 'notifications/progress', params }, undefined],
  ]) {
    const reply = await server.ask(JSON.stringify(message))
    assert.deepEqual([reply.id, reply.error.code], [id, INVALID_REQUEST])
  }
  assert.deepEqual((await server.ask(request(3, 'ping'))).result, {})
})

test('a message that arrives in many pieces keeps its characters', async (context) => {
  const server = await startSession(context, makeTree(), '--write')
  const content = `${'€😀'.repeat(100_000)}\n`
  assert.match(textOf(await server.ask(toolCall(1, 'write_file', { path: 'a.txt', content }))), /700001 bytes/)
})

test('a cancelled call does no more work, and gets no answer', async (context) => {
  const tree = makeTree()
  const server = await startSession(context, tree, '--write')
  const cancel = JSON.stringify({ jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } })
  const lines = [toolCall(1, 'write_file', { path: 'a.txt', content: '' }), cancel, request(2, 'ping')]
  assert.equal((await server.ask(lines.join('\n'))).id, 2)
  assert.deepEqual(await server.end(), [])
  assert.ok(!existsSync(tree.path('a.txt')))
})

test('a workspace that is deleted gives errors, and works again once it is back', unixOnly, async (context) => {
  const tree = makeTree({ 'a.txt': 'hit\n' })
  const server = await startSession(context, tree)
  const search = (id) => server.ask(toolCall(id, 'search_files', { pattern: 'hit' }))
  assert.equal(textOf(await search(1)), 'a.txt\n1:hit')

  tree.remove('')
  const failed = await search(2)
  assert.ok(failed.result.isError)
  assert.ok(textOf(failed).includes(tree.root))

  tree.write('b.txt', 'hit\n')
  assert.equal(textOf(await search(3)), 'b.txt\n1:hit')
  await server.end()
})

test('it ends cleanly when the client stops reading', async (context) => {
  const { child, exited } = await startSession(context, makeTree())
  child.stdout.destroy()
  await once(child.stdout, 'close')
  child.stdin.write(`${request(1, 'ping')}\n`)
  assert.deepEqual(await exited, [0, null])
})

test('neither the library nor the pi extension loads the MCP SDK', nodeOnly, async () => {
  const loaded = await inNewProcess(async () => {
    await import('@pi/natives/coding-agent')
    await import('@pi/natives/pi')
    const { createRequire } = await import('node:module')
    return Object.keys(createRequire(import.meta.url).cache)
  })
  assert.ok(loaded.some((file) => /dist.pi.src/.test(file)))
  assert.ok(!loaded.some((file) => /dist.mcp|modelcontextprotocol/.test(file)))
})
