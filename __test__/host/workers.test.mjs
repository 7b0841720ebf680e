import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { Worker } from 'node:worker_threads'
import { configureFsScanCache, glob } from '@pi/natives'
import {
  filesWith,
  HOUR_MS,
  makeTree,
  measure,
  numbered,
  pathsOf,
  resetCache,
  runScript,
  saveScript,
} from '../support/index.mjs'

const FILES = 600
const tree = makeTree(
  filesWith(
    'text\n'.repeat(50),
    numbered(FILES, (n) => `d${n.slice(0, 2)}/f${n}`),
  ),
)

/** A Worker's script, which posts what `body(natives, workerData)` returns. `body` is sent as text. */
function workerScript(body) {
  return saveScript(`import { parentPort, workerData } from 'node:worker_threads'
    import * as natives from '@pi/natives'
    parentPort.postMessage(await (${body})(natives, workerData))`)
}

async function inWorker(body, workerData) {
  const worker = new Worker(workerScript(body), { workerData })
  const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')])
  return result
}

const grepOnce = ({ grep }) =>
  grep({ pattern: 'text', mode: 'count', cache: true }).then((result) => result.filesWithMatches)
const grepForever = ({ grep }) => {
  const again = () => grep({ pattern: 't.xt', cache: Math.random() < 0.5 }, () => {}).then(again)
  for (let caller = 0; caller < 4; caller++) again()
  return 'started'
}

for (const [title, body, ending] of [
  ['that exits', grepOnce, `await once(worker, 'exit')`],
  [
    'that is terminated mid-grep',
    grepForever,
    `await once(worker, 'message'); await sleep(round * 3); await worker.terminate()`,
  ],
  ['that is still searching at the end', grepForever, `await once(worker, 'message'); worker.unref(); break`],
]) {
  test(`the process exits cleanly with the addon loaded only in a Worker ${title}`, async () => {
    const { status, signal, stderr } = await runScript(
      `import { once } from 'node:events'
      import { setTimeout as sleep } from 'node:timers/promises'
      import { Worker } from 'node:worker_threads'
      for (let round = 0; round < 5; round++) {
        const worker = new Worker(${JSON.stringify(workerScript(body))})
        ${ending}
      }`,
      { cwd: tree.root, env: { FS_SCAN_FRESHNESS: 'live' } },
    )
    assert.deepEqual({ status, signal, stderr }, { status: 0, signal: null, stderr: '' })
  })
}

test('Workers share one walk, and the listing outlives them', async () => {
  resetCache()
  const count = async ({ glob }, path) => (await glob({ path, pattern: 'f*', cache: true })).totalMatches
  const work = await measure(() => Promise.all(numbered(4, () => inWorker(count, tree.root))))
  assert.deepEqual([work.result, work.directoriesListed, work.entries], [Array(4).fill(FILES), 61, 1])
  assert.ok((await glob({ path: tree.root, pattern: '*', cache: true })).cacheAgeMs > 0)
})

test('a Worker sees the policy in force, and its changes and invalidations reach the main thread', async () => {
  resetCache()
  const small = makeTree(['a'])
  const list = async () => pathsOf(await glob({ path: small.root, pattern: '*', cache: true }))
  await list()
  const meddle = ({ configureFsScanCache, invalidateFsScanAfterWrite }, path) => {
    invalidateFsScanAfterWrite(path)
    return configureFsScanCache({ maxEntries: 7 }).ttlMs
  }
  assert.equal(await inWorker(meddle, small.write('b').path('b')), HOUR_MS)
  assert.deepEqual([await list(), configureFsScanCache().maxEntries], [['a', 'b'], 7])
})

test('Workers that write and search at once each see their own writes', async () => {
  const writeAndSearch = async ({ grep, invalidateFsScanAfterWrite }, { root, name, invalidate }) => {
    const { writeFileSync } = await import('node:fs')
    const found = []
    for (let round = 0; round < 40; round++) {
      writeFileSync(`${root}/${name}-${round}`, name)
      if (invalidate) invalidateFsScanAfterWrite(`${root}/${name}-${round}`)
      found.push((await grep({ path: root, pattern: name, cache: true })).totalMatches)
    }
    return found
  }
  for (const freshness of ['ttl', 'live']) {
    resetCache({ freshness })
    const { root } = makeTree()
    const results = await Promise.all(
      numbered(3, (n) => inWorker(writeAndSearch, { root, name: `worker${n}`, invalidate: freshness === 'ttl' })),
    )
    assert.deepEqual(results, Array(3).fill(numbered(40, (n) => Number(n) + 1)))
  }
})

test("a terminated Worker's calls do not fail or hang the main thread's", async () => {
  const keepWalking = ({ glob, invalidateFsScanCache }, path) => {
    const again = () =>
      glob({ path, pattern: '*', cache: true })
        .then(() => invalidateFsScanCache())
        .then(again)
    again()
    return 'started'
  }
  resetCache()
  for (let round = 0; round < 3; round++) {
    const worker = new Worker(workerScript(keepWalking), { workerData: tree.root })
    await once(worker, 'message')
    const list = () => glob({ path: tree.root, pattern: 'f*', cache: true })
    const [during] = await Promise.all([list(), worker.terminate()])
    assert.deepEqual([during.totalMatches, (await list()).totalMatches], [FILES, FILES])
  }
})
