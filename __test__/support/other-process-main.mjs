// Serves `inOtherProcess`. It forgets everything after each request, so all that it knows comes from disk.

import { configureFsScanCache, flushFsScanCache, invalidateFsScanCache } from '@pi/natives'
import { outcomeOf } from './outcome.mjs'

const ownCwd = process.cwd()
const ownUser = process.geteuid?.()

process.on('message', async ({ calls, policy, cwd, env, user }) => {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name]
  Object.assign(process.env, env)
  process.chdir(cwd)
  if (user !== ownUser) process.seteuid(user)

  configureFsScanCache(policy)
  const outcomes = await Promise.all(calls.map(([operation, options]) => outcomeOf(operation, options)))
  await flushFsScanCache()
  configureFsScanCache({ cacheDir: null })
  invalidateFsScanCache()

  if (user !== ownUser) process.seteuid(ownUser)
  process.chdir(ownCwd)
  process.send(outcomes)
})
