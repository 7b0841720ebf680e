// Runs in a project that has pi and the packed package installed.

import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { test } from 'node:test'
import { validateToolArguments } from '@earendil-works/pi-ai'
import * as pi from '@earendil-works/pi-coding-agent'
import { CombinedAutocompleteProvider } from '@earendil-works/pi-tui'

const cwd = resolve('workspace')
mkdirSync(resolve(cwd, 'my src'), { recursive: true })
writeFileSync(resolve(cwd, 'my src/user_controller.ts'), 'one\nOtter(1)\n')

// Given the package's folder, the loader finds the extension through the `pi` field of package.json.
const loaded = await pi.discoverAndLoadExtensions([resolve('node_modules/@pi/natives')], cwd, resolve('agent'))
const runner = new pi.ExtensionRunner(loaded.extensions, loaded.runtime, cwd, pi.SessionManager.inMemory(cwd))
const tools = new Map(runner.getAllRegisteredTools().map(({ definition }) => [definition.name, definition]))

/** Calls a tool as pi does: after its own validation and coercion of the arguments. */
async function call(name, input) {
  const tool = tools.get(name)
  const valid = validateToolArguments(tool, { type: 'toolCall', id: 'id', name, arguments: input })
  return (await tool.execute('id', valid, undefined, undefined, runner.createContext())).content[0].text
}

test('the loader finds one extension, which registers grep and find', () => {
  assert.deepEqual(loaded.errors, [])
  assert.equal(loaded.extensions.length, 1)
  assert.deepEqual([...tools.keys()], ['grep', 'find'])
})

test("each tool has all of the built-in tool's arguments, with their types", () => {
  for (const { name, parameters } of [pi.createGrepToolDefinition(cwd), pi.createFindToolDefinition(cwd)]) {
    const ours = tools.get(name).parameters
    assert.deepEqual(ours.required, parameters.required)
    for (const [argument, { type }] of Object.entries(parameters.properties)) {
      assert.equal(ours.properties[argument]?.type, type, `${name}'s ${argument}`)
    }
  }
})

test('the tools answer, and see a file that was just written', async () => {
  const input = { pattern: 'otter(', path: 'my src', glob: '*.ts', ignoreCase: true, literal: true, context: '1' }
  assert.equal(await call('grep', input), 'my src/user_controller.ts\n1-one\n2:Otter(1)')
  writeFileSync(resolve(cwd, 'new.ts'), '')
  assert.equal(await call('find', { pattern: '*.ts', limit: null }), 'my src/user_controller.ts\nnew.ts')
})

test("completion answers on top of pi's provider, which applies the choice and still completes commands", async () => {
  let provider = new CombinedAutocompleteProvider([{ name: 'model' }], cwd)
  const addAutocompleteProvider = (wrap) => {
    provider = wrap(provider)
  }
  runner.setUIContext({ addAutocompleteProvider }, 'tui')
  await runner.emit({ type: 'session_start', reason: 'startup' })

  async function complete(text) {
    const options = { signal: new AbortController().signal }
    const { items, prefix } = await provider.getSuggestions([text], 0, text.length, options)
    return provider.applyCompletion([text], 0, text.length, items[0], prefix).lines[0]
  }
  assert.equal(await complete('read @usrctrl'), 'read @"my src/user_controller.ts" ')
  assert.equal(await complete('/mod'), '/model ')
})
