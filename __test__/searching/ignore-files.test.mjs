// The `ignoreFiles` option.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { glob, invalidateFsScanCache } from '@pi/natives'
import {
  EVERYTHING,
  filesOf,
  filesWith,
  globPaths,
  letStampsAge,
  makeRepo,
  makeTree,
  oneAnswer,
  pathsOf,
  resetCache,
} from '../support/index.mjs'

const ignoreFiles = ['.agentignore']

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  test(`${operation} reads them in every folder, also outside a repository`, async () => {
    const files = filesWith('text', ['a.key', 'b', 'sub/b', 'sub/c.key', 'sub/keep.key'])
    const tree = makeTree({ ...files, '.agentignore': '*.key', 'sub/.agentignore': '/b\n!keep.key' })
    const search = async (options) =>
      filesOf(await oneAnswer(operation, { ...everything, path: tree.root, hidden: false, ...options }))
    assert.deepEqual(await search({ ignoreFiles }), ['b', 'sub/keep.key'])
    assert.deepEqual(await search({ ignoreFiles, paths: ['sub'] }), ['sub/keep.key'])
    assert.deepEqual(await search({ ignoreFiles, gitignore: false }), Object.keys(files))
    assert.deepEqual(await search({}), Object.keys(files))
  })
}

test("they beat git's rules, and in one folder a later name beats an earlier one and .ignore", async () => {
  const tree = makeRepo({
    '.ignore': 'b\nc',
    '.one': '!a\n!b\n!c\nd',
    '.two': 'c',
    'x/.gitignore': 'a',
    'x/.ignore': '!d',
  })
  tree.add(['x/a', 'x/b', 'x/c', 'x/d'])
  assert.deepEqual(await globPaths(tree, 'x/*', { ignoreFiles: ['.one', '.two'] }), ['x/a', 'x/b', 'x/d'])
  assert.deepEqual(await globPaths(tree, '*', { ignoreFiles: ['.two', '.one'], path: tree.path('x') }), [...'abcd'])
})

for (const freshness of ['ttl', 'live']) {
  test(`under '${freshness}', one that is made, edited or removed is seen, in the root or above it`, async () => {
    const tree = makeRepo(['sub/a', 'sub/b'])
    resetCache({ freshness })
    for (const file of ['.agentignore', 'sub/.agentignore']) {
      for (const [change, expected] of [
        [() => tree.write(file, 'a'), ['b']],
        [() => tree.write(file, 'b'), ['a']],
        [() => tree.remove(file), ['a', 'b']],
      ]) {
        change()
        await letStampsAge()
        if (freshness === 'ttl') invalidateFsScanCache(tree.path(file))
        assert.deepEqual(
          pathsOf(await glob({ path: tree.path('sub'), pattern: '*', ignoreFiles, cache: true })),
          expected,
        )
      }
    }
  })
}
