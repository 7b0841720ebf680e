import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { grep } from '@pi/natives'
import { linuxOnly, makeTree, numbered } from '../support/index.mjs'

const coresOf = (thread) => /^Cpus_allowed:\s*(.+)$/m.exec(readFileSync(`/proc/self/task/${thread}/status`, 'utf8'))[1]

test('no thread stays pinned, even if it wakes after the work is done', linuxOnly, async () => {
  const { root } = makeTree(numbered(40, (n) => `${n}/file`))
  const allowed = coresOf(process.pid)
  const pinned = () => readdirSync('/proc/self/task').filter((thread) => coresOf(thread) !== allowed)
  for (let round = 0; round < 200; round++) {
    await grep({ path: root, pattern: 'absent', cache: round % 2 === 0 })
    for (let wait = 0; wait < 500 && pinned().length > 0; wait++) await sleep(10)
    assert.deepEqual(pinned(), [])
  }
})
