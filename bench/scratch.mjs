// The only changes that the benchmark makes to a tree: files of its own, removed however the run ends.

import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { constants } from 'node:os'
import { join } from 'node:path'
import { BenchError } from './workspace.mjs'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP']

const made = new Set()
let serial = 0

/** Makes a file in `folder`, and returns its path. It never replaces one. */
export function createScratch(folder, extension, text) {
  return create(folder, extension, (path) => writeFileSync(path, text, { flag: 'wx' }))
}

export function createScratchFolder(parent) {
  return create(parent, '', mkdirSync)
}

function create(folder, extension, make) {
  const path = join(folder, `bench-scratch-${process.pid}-${serial++}${extension}`)
  if (made.size === 0) listen('on')
  try {
    make(path)
    made.add(path)
    return path
  } catch (error) {
    // A full disk leaves a file behind.
    if (error.code !== 'EEXIST' && existsSync(path)) made.add(path)
    throw new BenchError(`This table needs a scratch file, and could not write it: ${error.message}`)
  }
}

export function removeScratch() {
  for (const path of made) rmSync(path, { recursive: true, force: true })
  made.clear()
  listen('off')
}

/** The handlers are installed only while scratch files exist, because they make Ctrl-C wait for synchronous work. */
function listen(method) {
  process[method]('exit', removeScratch)
  for (const signal of SIGNALS) process[method](signal, exitOn)
}

function exitOn(signal) {
  process.exit(128 + constants.signals[signal])
}
