// Eight processes share one cacheDir, and some are killed as they write. `TEST_ROUNDS=200` runs the long form.

import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { FileMemo, flushFsScanCache } from '@pi/natives'
import {
  letStampsAge,
  makeTree,
  numbered,
  outcomeOf,
  resetCache,
  scratchFolder,
  seededRandom,
} from '../support/index.mjs'
import { homeOf } from './store.mjs'

const ROUNDS = Number(process.env.TEST_ROUNDS ?? 8)
const PROCESSES = 8

function startSharer(cacheDir) {
  const options = { env: { ...process.env, FS_SCAN_CACHE_DIR: cacheDir }, execArgv: [], serialization: 'advanced' }
  const child = fork(fileURLToPath(new URL('sharer.mjs', import.meta.url)), options)
  const exit = once(child, 'exit')
  return {
    tell: (message) => child.send(message),
    async ask(message) {
      child.send(message)
      return (await Promise.race([once(child, 'message'), exit]))[0]
    },
    async kill() {
      child.kill('SIGKILL')
      assert.equal((await exit)[1], 'SIGKILL')
    },
  }
}

test(`no wrong answer, crash, lost memo or pile of temporary files in ${ROUNDS} rounds`, async (t) => {
  const [cacheDir, random] = [scratchFolder(), seededRandom(8)]
  const tree = makeTree(Object.fromEntries(numbered(60, (n) => [`${n % 6}/${n}`, 'round-none\n'])))
  const ownFiles = makeTree(numbered(PROCESSES, String))
  const ownFile = (index) => ownFiles.path(`00${index}`)
  const temporaries = () => readdirSync(join(homeOf(cacheDir), 'tmp'))
  const sharers = numbered(PROCESSES, () => startSharer(cacheDir))
  const leftBehind = new Set()

  async function playRound(round) {
    const [name, content] = [`${random.int(0, 7)}/${random.int(0, 3)}`, `round-${round % 4}\n`]
    tree.remove(`${random.int(6, 7)}`).write(name, content)
    if (random.chance(0.7)) await letStampsAge()
    const calls = [
      ['glob', { path: tree.root, pattern: '*', sortByMtime: true, cache: true }],
      ['grep', { path: tree.root, pattern: `round-${random.int(0, 3)}`, cache: true }],
    ]
    const outcomes = await Promise.all(calls.map(([name, options]) => outcomeOf(name, { ...options, cache: false })))
    const edited = tree.path(name)
    const victims = new Set(random.list(2, 3, () => random.int(0, PROCESSES - 1)))

    const play = async (sharer, index) => {
      const reply = await sharer.ask({ calls, edited, ownFile: ownFile(index), round })
      assert.deepEqual(reply, { outcomes, content, isWhole: true, failures: 0 })
      if (!victims.has(index)) return
      const known = temporaries()
      sharer.tell({ edited, writeForEver: true })
      while (temporaries().every((name) => known.includes(name))) await nextTurn()
      await sharer.kill()
      sharers[index] = startSharer(cacheDir)
    }
    await Promise.all(sharers.map(play))
    assert.ok(temporaries().length <= PROCESSES, `round ${round} left ${temporaries().length} temporary files`)
    for (const name of temporaries()) leftBehind.add(name)
  }

  try {
    for (let round = 0; round < ROUNDS; round++) await playRound(round)
  } finally {
    await Promise.all(sharers.map((sharer) => sharer.kill()))
  }

  resetCache({ cacheDir })
  for (let round = 0; round < ROUNDS; round++) {
    const memo = new FileMemo({ name: 'rounds', config: round })
    const values = await Promise.all(sharers.map((_, index) => memo.get(ownFile(index))))
    assert.deepEqual(values, Array(PROCESSES).fill(round))
  }
  await flushFsScanCache()
  assert.deepEqual(temporaries(), [])
  t.diagnostic(`${leftBehind.size} half-written files were left by kills, and swept`)
})
