// The checks on `paths`, `tracked` and `ignoreFiles`.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { snapshotScope } from '@pi/natives'
import { EVERYTHING, makeTree, searches } from '../support/index.mjs'

const path = makeTree(['a']).root

for (const [operation, search] of Object.entries({ ...searches, snapshotScope })) {
  test(`${operation} refuses a bad paths, tracked or ignoreFiles, and names it`, async () => {
    const refuses = (options, name, message) =>
      assert.rejects(search({ ...EVERYTHING[operation], path, ...options }), { name, message })
    await refuses({ paths: 'a' }, 'TypeError', /^paths must be an array/)
    await refuses({ paths: ['a', 1] }, 'TypeError', /^paths\[1\]/)
    await refuses({ paths: ['a\0'] }, 'TypeError', /^paths\[0\].*NUL/)
    await refuses({ tracked: 'yes' }, 'TypeError', /^tracked/)
    await refuses({ ignoreFiles: '.x' }, 'TypeError', /^ignoreFiles must be an array/)
    for (const name of ['', '.', '..', 'sub/.x', '/.x', 'sub\\.x']) {
      await refuses({ ignoreFiles: [name] }, 'RangeError', /^ignoreFiles\[0\] must be a file name/)
    }
  })
}
