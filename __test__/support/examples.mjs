// Runs the examples of a docs page.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { projectRoot, runScript } from './child.mjs'
import { makeRepo } from './tree.mjs'

/** `expression // => value`, or the same with the comment on the next lines, each further one indented. */
const CLAIM = /^( *)([^\s/].*?)\s+\/\/ => (.*(?:\n *\/\/ {2,}.*)*)$/gm

function withAssertions(example) {
  return example.replace(CLAIM, (_, indent, expression, value) => {
    return `${indent};assertClaim(${expression}, ${value.replace(/\n *\/\//g, '\n')})`
  })
}

/**
 * Declares a test for each `js` block of `page` (such as `docs/glob.md`). A block runs as an ES module, in a process
 * of its own, in a new repository that holds `files`. It may import `@pi/natives`, and its `// => value` comments,
 * each after an expression of one line, are checked.
 */
export function testExamples(page, files = {}) {
  const text = readFileSync(join(projectRoot, page), 'utf8').replaceAll('\r\n', '\n')
  const blocks = [...text.matchAll(/^```js\n(.*?)^```$/gms)]
  assert.ok(blocks.length > 0, `${page} has no examples`)
  for (const { 1: example, index } of blocks) {
    test(`the example at ${page}:${text.slice(0, index).split('\n').length}`, async () => {
      const source = `import { deepStrictEqual as assertClaim } from 'node:assert'\n${withAssertions(example)}`
      const { status, stderr } = await runScript(source, { cwd: makeRepo(files).root })
      assert.equal(status, 0, stderr)
    })
  }
}
