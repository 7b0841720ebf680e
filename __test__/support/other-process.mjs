// Searches that share no memory with this process's cache. One process serves a whole test file, since starting Node
// takes far longer than a search.

import { fork } from 'node:child_process'
import { fileURLToPath } from 'node:url'

let child

/** Runs `[operation, options]` pairs with this process's directory, environment and user. Resolves to their outcomes. */
export async function inOtherProcess(calls, policy = {}) {
  startOtherProcess()
  const keepAlive = setInterval(() => {}, 60_000)
  try {
    return await new Promise((resolve, reject) => {
      child.once('message', resolve)
      child.once('exit', (status, signal) => reject(new Error(`the other process ended with ${signal ?? status}`)))
      child.send({ calls, policy, cwd: process.cwd(), env: { ...process.env }, user: process.geteuid?.() })
    })
  } finally {
    clearInterval(keepAlive)
    child.removeAllListeners('exit')
    child.channel?.unref?.()
  }
}

export function startOtherProcess() {
  if (child?.connected) return
  const script = fileURLToPath(new URL('other-process-main.mjs', import.meta.url))
  child = fork(script, { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'inherit', 'ipc'] })
  child.unref()
  // Bun's channel has no such method, and holds no process open.
  child.channel?.unref?.()
}
