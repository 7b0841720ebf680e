// One of the processes of `processes.test.mjs`. Each round starts with an empty memory.

import { readFileSync } from 'node:fs'
import { FileMemo, flushFsScanCache, fsScanCacheStats, invalidateFsScanCache } from '@pi/natives'
import { outcomeOf } from '../support/outcome.mjs'

process.on('message', async ({ calls, edited, ownFile, round, writeForEver }) => {
  const ballast = new FileMemo({ name: 'ballast' })
  while (writeForEver) {
    await ballast.set(edited, 'x'.repeat(2 ** 21))
    await flushFsScanCache()
  }
  invalidateFsScanCache()
  const outcomes = await Promise.all(calls.map(([operation, options]) => outcomeOf(operation, options)))
  const content = await new FileMemo({ name: 'content' }).getOrCompute(edited, (path) => readFileSync(path, 'utf8'))
  const isWhole = [undefined, 2 ** 21].includes((await ballast.get(edited))?.length)
  await new FileMemo({ name: 'rounds', config: round }).set(ownFile, round)
  await flushFsScanCache()
  process.send({ outcomes, content, isWhole, failures: fsScanCacheStats().disk.failures })
})
