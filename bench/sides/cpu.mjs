import { setTimeout as sleep } from 'node:timers/promises'

/** How many cores this process keeps busy over the next `ms`. */
export async function busyShare(ms) {
  const start = performance.now()
  const before = process.cpuUsage()
  await sleep(ms)
  const { user, system } = process.cpuUsage(before)
  return (user + system) / 1000 / (performance.now() - start)
}
