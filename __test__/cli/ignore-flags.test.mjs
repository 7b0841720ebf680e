import assert from 'node:assert/strict'
import { test } from 'node:test'
import { makeRepo } from '../support/index.mjs'
import { cli } from './run.mjs'

const tree = makeRepo({ '.gitignore': '*.gen.ts', '.aiignore': 'b.ts', 'a.gen.ts': '', 'a.ts': '', 'b.ts': '' })

test('--ignore-file names more ignore files', () => {
  assert.equal(cli(tree, 'glob --ignore-file .aiignore').stdout, 'a.ts\n')
  assert.match(cli(tree, 'glob --ignore-file a/b').stderr, /--ignore-file.* must be a file name/)
})

test('--tracked keeps an ignored file that git tracks', () => {
  tree.git('add', '--force', 'a.gen.ts')
  assert.equal(cli(tree, 'glob a*').stdout, 'a.ts\n')
  assert.equal(cli(tree, 'glob --tracked a*').stdout, 'a.gen.ts\na.ts\n')
})
