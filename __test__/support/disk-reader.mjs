// The second process of `oneAnswer`. It forgets everything after each search, so all that it knows comes from disk.

import * as natives from '@pi/natives'
import { outcomeOf } from './outcome.mjs'

const start = process.cwd()

process.on('message', async ({ operation, options, policy, cwd, env, user }) => {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name]
  Object.assign(process.env, env)
  const ownUser = process.geteuid?.()
  process.chdir(cwd)
  process.seteuid?.(user)

  natives.configureFsScanCache(policy)
  const outcome = await outcomeOf(natives[operation](options))
  await natives.flushFsScanCache()
  natives.configureFsScanCache({ cacheDir: null })
  natives.invalidateFsScanCache()

  process.seteuid?.(ownUser)
  process.chdir(start)
  process.send(outcome)
})
