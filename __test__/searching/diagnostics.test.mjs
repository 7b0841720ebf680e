import assert from 'node:assert/strict'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { test } from 'node:test'
import { glob } from '@pi/natives'
import { EVERYTHING, makeTree, resetCache, searches } from '../support/index.mjs'

const tree = makeTree({ 'a.txt': 'text\n' })

async function eventsOf(body) {
  const events = []
  const record = (event) => events.push(event)
  subscribe('pi-natives:search', record)
  try {
    await body()
  } finally {
    unsubscribe('pi-natives:search', record)
  }
  return events
}

for (const [operation, everything] of Object.entries(EVERYTHING)) {
  const search = (options) => searches[operation]({ ...everything, path: tree.root, cache: true, ...options })

  test(`${operation} publishes one event for each call`, async () => {
    resetCache()
    const results = []
    const events = await eventsOf(async () => results.push(await search(), await search()))
    assert.deepEqual(
      events.map(({ id: _, durationMs: __, ...rest }) => rest),
      results.map(({ cacheAgeMs }) => ({ operation, path: tree.root, cacheAgeMs })),
    )
    assert.ok(events.every(({ durationMs }) => durationMs > 0))
    assert.ok(events[1].cacheAgeMs > 0)
  })

  test(`${operation} publishes the error that it rejects with`, async () => {
    for (const options of [{ path: tree.path('missing') }, { signal: AbortSignal.abort() }]) {
      let rejection
      const events = await eventsOf(async () => {
        rejection = await search(options).then(assert.fail, (error) => error)
      })
      assert.equal(events.length, 1)
      assert.equal(events[0].error, rejection)
    }
  })
}

test('each id is a new UUIDv7 that holds the time of the call', async () => {
  const start = Date.now()
  const events = await eventsOf(() =>
    Promise.all(Array.from({ length: 50 }, () => glob({ path: tree.root, pattern: '*' }))),
  )
  assert.equal(new Set(events.map(({ id }) => id)).size, 50)
  for (const { id } of events) {
    assert.match(id, /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)
    const time = Number.parseInt(id.replace('-', '').slice(0, 12), 16)
    assert.ok(start <= time && time <= Date.now())
  }
})
