// A result never fills the JavaScript heap, and a part of one that is kept does not keep the rest.

import assert from 'node:assert/strict'
import { once } from 'node:events'
import { describe, test } from 'node:test'
import { Worker } from 'node:worker_threads'
import { filesWith, inNewProcess, makeTree, nodeOnly, numbered, saveScript } from '../support/index.mjs'

const REFUSED = 'ERR_LIMIT_EXCEEDED'
const { root } = makeTree({
  'rows.txt': `my very first needle\n${'a line with a needle\n'.repeat(3_000_000)}`,
  'wide.txt': `${'é字'.repeat(5000)}\n`.repeat(4000),
})
const longNames = makeTree(
  filesWith(
    'a line of text that matches\n',
    numbered(3000, (n) => `${`${'d'.repeat(200)}/`.repeat(3)}${'f'.repeat(200)}${n}`),
  ),
)

/** Runs `body(natives, input)` in a Worker with a small heap. It rejects if the Worker runs out of memory. */
async function inWorker(body, input, maxOldGenerationSizeMb = 64) {
  const script = saveScript(`import { parentPort, workerData } from 'node:worker_threads'
    import * as natives from '@pi/natives'
    parentPort.postMessage(await (${body})(natives, workerData))`)
  const worker = new Worker(script, { workerData: input, resourceLimits: { maxOldGenerationSizeMb } })
  const [result] = await once(worker, 'message')
  return result
}

for (const [host, run] of Object.entries({
  'a Worker with resourceLimits': inWorker,
  'a process with --max-old-space-size': (body, input, mib = 64) =>
    inNewProcess(body, input, { flags: [`--max-old-space-size=${mib}`] }),
})) {
  describe(`in ${host}`, nodeOnly, () => {
    test('a result that is too large is refused, and the next call that fits is answered', async () => {
      const search = async ({ grep, readText }, root) => {
        const rows = { path: `${root}/rows.txt`, pattern: 'needle' }
        const outcomes = []
        for (const call of [
          () => grep(rows),
          () => grep({ ...rows, maxCount: 700_000 }),
          () => grep({ ...rows, maxCount: 200_000, pattern: 'e', ranges: true }),
          () => grep({ ...rows, pattern: 'first', context: 3_000_000 }),
          () => grep({ path: `${root}/wide.txt`, pattern: '字' }),
          () => readText(`${root}/wide.txt`),
          () => readText(`${root}/rows.txt`),
          async () => (await grep({ ...rows, maxCount: 250_000 })).matches.length,
          async () => (await readText(`${root}/rows.txt`, { head: 1_000_000 })).text.length,
        ]) {
          outcomes.push(await call().catch((error) => error.code))
        }
        return outcomes
      }
      assert.deepEqual(await run(search, root), [...Array(7).fill(REFUSED), 250_000, 21_000_000])
    })

    test('the garbage of earlier results does not count against the next', async () => {
      const search = async ({ grep }, root) => {
        const count = async () =>
          (await grep({ path: `${root}/rows.txt`, pattern: 'a', maxCount: 300_000 })).matches.length
        return [await count(), await count(), await count()]
      }
      assert.deepEqual(await run(search, root), Array(3).fill(300_000))
    })

    test('of many calls at once, those that fit together are answered', async () => {
      const search = async ({ fuzzyFind, glob, grep, snapshotScope }, path) => {
        const outcomes = []
        for (const call of [
          () => glob({ path, pattern: '*', sortByMtime: true, cache: true }),
          () => fuzzyFind({ path, query: '', maxResults: Infinity, cache: true }),
          () => grep({ path, pattern: 'text', cache: true }),
          () => snapshotScope({ path, cache: true }),
        ]) {
          const summarize = (settled) => [...new Set(settled.map(({ reason }) => reason?.code ?? 'answered'))].sort()
          outcomes.push(await Promise.allSettled(Array.from({ length: 16 }, call)).then(summarize))
        }
        return outcomes
      }
      assert.deepEqual(await run(search, longNames.root, 32), Array(4).fill([REFUSED, 'answered']))
    })
  })
}

test('a row that is kept costs about its own size', nodeOnly, async () => {
  const keep = async ({ fuzzyFind, glob, grep, snapshotScope }, path) => {
    const kept = []
    const keepSomeRows = async () => {
      const lists = [
        (await glob({ path, pattern: '*', cache: true })).matches,
        (await fuzzyFind({ path, query: '', maxResults: Infinity, cache: true })).matches,
        (await grep({ path, pattern: 'text', cache: true })).matches,
        (await snapshotScope({ path, cache: true })).toJSON().files,
      ]
      for (const rows of lists) kept.push(...rows.filter((_, index) => index % 100 === 50))
    }
    const used = async () => {
      // Until the next turn of the event loop, the last call's frames may still hold its whole result.
      await new Promise((resolve) => setTimeout(resolve, 10))
      globalThis.gc()
      const { heapUsed, external } = process.memoryUsage()
      return heapUsed + external
    }
    await keepSomeRows()
    const before = await used()
    for (let round = 0; round < 5; round++) await keepSomeRows()
    return { grown: (await used()) - before, text: JSON.stringify(kept).length }
  }
  const { grown, text } = await inNewProcess(keep, longNames.root, { flags: ['--expose-gc'] })
  assert.ok(grown < 3 * text, `${text} bytes of rows keep ${grown} bytes alive`)
})
