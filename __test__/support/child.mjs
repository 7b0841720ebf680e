// Scripts that need a process of their own.

import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { scratchFolder } from './scratch.mjs'

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url))

/** Only a hung process takes this long. */
const HUNG_MS = 120_000

let scripts
let scriptCount = 0

/** Saves a module where it can import `@pi/natives`, and returns its path. */
export function saveScript(source, extension = 'mjs') {
  if (!scripts) {
    scripts = scratchFolder()
    mkdirSync(join(scripts, 'node_modules', '@pi'), { recursive: true })
    symlinkSync(projectRoot, join(scripts, 'node_modules', '@pi', 'natives'), 'junction')
  }
  const file = join(scripts, `script${scriptCount++}.${extension}`)
  writeFileSync(file, source)
  return file
}

/**
 * Runs the text of an ES module in a new process, and resolves to `{ status, signal, stdout, stderr }`.
 * `env` adds to the environment, `flags` go to Node, and `wrapper` is a command that starts it (`['prlimit', ...]`).
 */
export function runScript(source, { cwd, env, flags = [], wrapper = [] } = {}) {
  const [command, ...args] = [...wrapper, process.execPath, ...flags, saveScript(source)]
  const options = { cwd, env: { ...process.env, ...env }, timeout: HUNG_MS, killSignal: 'SIGKILL', maxBuffer: 2 ** 28 }
  return new Promise((resolve) => {
    execFile(command, args, options, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, signal: error?.signal ?? null, stdout, stderr }),
    )
  })
}

/**
 * Calls `body(natives, input)` in a new process, demands a clean exit, and resolves to what it returned.
 * `body` is sent as text, so it sees no outer variable; `input` and the result travel as JSON.
 */
export async function inNewProcess(body, input = null, options = {}) {
  const source = `import * as natives from '@pi/natives'
    console.log(JSON.stringify((await (${body})(natives, ${JSON.stringify(input)})) ?? null))`
  const { status, signal, stdout, stderr } = await runScript(source, options)
  assert.deepEqual(
    { status, signal },
    { status: 0, signal: null },
    `the process ended with ${signal ?? status}\n${stderr}`,
  )
  return JSON.parse(stdout)
}
