// signal, timeoutMs and onMatch.

import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import { describe, test } from 'node:test'
import { grep } from '@pi/natives'
import { EVERYTHING, filesWith, makeTree, measure, numbered, resetCache, searches } from '../support/index.mjs'

const FOLDERS = 1500
const tree = makeTree(
  filesWith(
    'text\n',
    numbered(FOLDERS, (n) => `d${n}/f.txt`),
  ),
)

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  const search = (options, onMatch) => searches[operation]({ ...everything, path: tree.root, ...options }, onMatch)

  describe(operation, () => {
    test('a signal that has aborted rejects with its reason as the cause, before any work', async () => {
      const reason = new Error('no longer wanted')
      const work = await measure(() => search({ signal: AbortSignal.abort(reason) }).catch((error) => error))
      assert.equal(work.result.name, 'AbortError')
      assert.equal(work.result.code, 'ABORT_ERR')
      assert.equal(work.result.cause, reason)
      assert.equal(work.misses, 0)
    })

    for (const cache of [false, true]) {
      test(`an abort during the call rejects, and the next call is whole (cache: ${cache})`, async () => {
        resetCache()
        const controller = new AbortController()
        const running = search({ cache, signal: controller.signal })
        controller.abort('a reason')
        await assert.rejects(running, { name: 'AbortError', code: 'ABORT_ERR', cause: 'a reason' })
        assert.deepEqual(getEventListeners(controller.signal, 'abort'), [])
        assert.equal((await search({ cache })).matches.length, operation === 'grep' ? FOLDERS : 2 * FOLDERS)
      })
    }

    test('timeoutMs rejects with a TimeoutError', async () => {
      for (const timeoutMs of [0, 0.01]) {
        await assert.rejects(search({ timeoutMs }), { name: 'TimeoutError', code: 'ETIMEDOUT' })
      }
    })

    test('a signal and a timeout that never fire change nothing, and no listener stays', async () => {
      const { signal } = new AbortController()
      assert.deepEqual(await search({ signal, timeoutMs: 600_000 }), await search())
      await assert.rejects(search({ signal, path: tree.path('missing') }), { code: 'ENOENT' })
      assert.deepEqual(getEventListeners(signal, 'abort'), [])
    })

    if (operation === 'fuzzyFind') return

    test('onMatch gets exactly the rows of the result, in order, before the promise settles', async () => {
      for (const options of [{}, { cache: true }, { maxResults: 7, maxCount: 7, offset: 2, sortByMtime: true }]) {
        const calls = []
        const { matches } = await search(options, (...args) => calls.push(args))
        assert.ok(matches.length >= 7)
        assert.deepEqual(
          calls,
          matches.map((match) => [null, match]),
        )
      }
    })

    test('if onMatch throws, the call stops and rejects with what it threw', async () => {
      const thrown = { not: 'an Error' }
      let calls = 0
      const failing = search({}, () => {
        if (++calls === 3) throw thrown
      })
      await assert.rejects(failing, (error) => error === thrown)
      await search()
      assert.equal(calls, 3)
    })

    test('an abort inside onMatch ends the rows', async () => {
      const controller = new AbortController()
      let calls = 0
      const aborted = search({ signal: controller.signal }, () => {
        calls++
        controller.abort()
      })
      await assert.rejects(aborted, { name: 'AbortError' })
      assert.equal(calls, 1)
    })
  })
}

test('an abort stops the work itself, not only the promise', async () => {
  const options = { path: tree.root, pattern: 'absent' }
  const calls = 20
  const work = await measure(async () => {
    for (let call = 0; call < calls; call++) {
      const controller = new AbortController()
      const running = grep({ ...options, signal: controller.signal })
      controller.abort()
      await assert.rejects(running, { name: 'AbortError' })
    }
    // Work that had gone on would be done by the end of these.
    for (let call = 0; call < calls; call++) await grep(options)
  })
  assert.ok(work.filesRead < 1.5 * calls * FOLDERS, `${work.filesRead} files were read`)
  assert.ok(work.directoriesListed < 1.75 * calls * FOLDERS, `${work.directoriesListed} folders were listed`)
})
