// The pi extension, registered with a stand-in for pi. `npm run check:pi` runs it under pi's own loader.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import extension from '../../pi.mjs'
import { makeRepo, makeTree, numbered } from '../support/index.mjs'

const PI_SUGGESTIONS = { items: [{ value: "pi's own", label: '' }], prefix: '' }

function load({ root: cwd }) {
  const tools = new Map()
  let provider = { getSuggestions: async () => PI_SUGGESTIONS }
  const addAutocompleteProvider = (wrap) => {
    provider = wrap(provider)
  }
  extension({
    registerTool: (tool) => tools.set(tool.name, tool),
    on: (type, handler) => handler({ type }, { cwd, ui: { addAutocompleteProvider } }),
  })
  const run = (name) => async (input, signal) =>
    (await tools.get(name).execute('id', input, signal, undefined, { cwd })).content[0].text
  const complete = (text, signal = new AbortController().signal) =>
    provider.getSuggestions(['first line', `${text} after the cursor`], 1, text.length, { signal })
  return { grep: run('grep'), find: run('find'), complete }
}

describe('grep and find', () => {
  const tree = makeRepo({ 'src/a.ts': 'before\nOtter(1)\nafter\n', 'src/b.md': 'otter(1)\n', 'README.md': '' })
  const { grep, find } = load(tree)

  test("grep takes each of the built-in tool's arguments", async () => {
    const input = {
      pattern: 'otter(1)',
      path: 'src',
      glob: '*.ts',
      ignoreCase: true,
      literal: true,
      context: 1,
      limit: 5,
    }
    assert.equal(await grep(input), 'src/a.ts\n1-before\n2:Otter(1)\n3-after')
    assert.equal(
      await grep({ pattern: 'Otter', path: '@src/a.ts', context: -1 }).then((text) => text.split('\n')[1]),
      '2:Otter(1)',
    )
  })

  test('find ignores case unless the pattern has a capital', async () => {
    assert.equal(await find({ pattern: 'readme.*' }), 'README.md')
    assert.doesNotMatch(await find({ pattern: '*.MD', path: 'src' }), /^src\/b\.md$/)
  })

  test('a limit is rounded into range, and that of find is 1000 by default', async () => {
    for (const limit of [0, 1.9]) assert.match(await find({ pattern: '*.md', limit }), /^README\.md\n+\[/)
    const many = numbered(150, (id) => `${id}.txt`)
    assert.equal(await load(makeTree(many)).find({ pattern: '*.txt' }), many.join('\n'))
  })

  test('they search outside the working directory too, as the built-in tools do', async () => {
    const other = makeTree({ 'c.txt': 'otter\n' })
    const file = other.path('c.txt').replaceAll('\\', '/')
    assert.equal(await grep({ pattern: 'otter', path: other.root }), `${file}\n1:otter`)
    assert.equal(await find({ pattern: '*.txt', path: other.root }), file)
  })

  test('a failure or an abort is a rejection, which pi shows to the model', async () => {
    await assert.rejects(grep({ pattern: 'a', path: 'missing' }), /missing/)
    await assert.rejects(find({ pattern: '*' }, AbortSignal.abort()), { name: 'AbortError' })
  })
})

describe('completion', () => {
  const { complete } = load(makeRepo(['src/user_controller.ts', 'my notes/plan.md']))
  const best = async (text) => {
    const { prefix, items } = await complete(text)
    return [prefix, items[0].value, items[0].label]
  }

  test('it completes a mention that ends at the cursor', async () => {
    for (const lead of ['', 'see ', 'see (', '看看，']) {
      assert.deepEqual(await best(`${lead}@usrctrl`), ['@usrctrl', '@src/user_controller.ts', 'user_controller.ts'])
    }
  })

  test('it quotes a path with a space, and keeps a quote that was typed', async () => {
    assert.deepEqual(await best('@mynotes'), ['@mynotes', '@"my notes/"', 'my notes/'])
    assert.deepEqual(await best('@"my notes/pl'), ['@"my notes/pl', '@"my notes/plan.md"', 'plan.md'])
    assert.equal((await best('@"usrctrl'))[1], '@"src/user_controller.ts"')
  })

  test("it leaves other text, and paths outside the project, to pi's provider", async () => {
    for (const text of ['/model', 'me@src', '@src ', '@../']) assert.equal(await complete(text), PI_SUGGESTIONS)
  })

  test('an aborted request has no suggestions', async () => {
    assert.equal(await complete('@src', AbortSignal.abort()), null)
  })
})
