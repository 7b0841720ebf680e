import { closeSync, openSync, readFileSync, writeSync } from 'node:fs'
import { isLinux } from '../support/index.mjs'

const queueLength = isLinux ? Number(readFileSync('/proc/sys/fs/inotify/max_queued_events', 'utf8')) : Infinity

export const canOverflow = { skip: queueLength > 2 ** 17 && 'needs inotify, with a queue that a test can fill' }

/** Makes at least 20,000 changes, and more than inotify can queue, by writing to two files in turn. */
export function overflowWatcher(first, second) {
  // The kernel merges an event only with an identical one just before it.
  const descriptors = [openSync(first, 'w'), openSync(second, 'w')]
  for (let event = 0; event < Math.max(20_000, queueLength + 100); event++) writeSync(descriptors[event % 2], 'x', 0)
  for (const descriptor of descriptors) closeSync(descriptor)
}
