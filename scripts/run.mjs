// What the scripts share.

import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { constants, tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('..', import.meta.url))

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))
export const writeJson = (file, value) => writeFileSync(file, `${JSON.stringify(value, null, 2)}\n`)

export function fail(message) {
  console.error(message)
  process.exit(1)
}

/**
 * Runs a command, by default in the checkout, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {{ capture?: boolean, cwd?: string, env?: NodeJS.ProcessEnv }} [options]
 *   With `capture`, its output is returned instead of shown.
 */
export function run(command, args, { capture = false, cwd = root, env } = {}) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = command === 'npm' && process.platform === 'win32'
  const { status, signal, error, stdout } = spawnSync(command, shell ? args.map((arg) => `"${arg}"`) : args, {
    cwd,
    env,
    shell,
    stdio: ['ignore', capture ? 'pipe' : 'inherit', 'inherit'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  })
  if (error) fail(`Could not run ${command}: ${error.message}`)
  if (signal) fail(`${command} was ended by ${signal}`)
  if (status !== 0) {
    process.stdout.write(stdout ?? '')
    process.exit(status)
  }
  return stdout ?? ''
}

let scratch

/** A new folder outside the checkout, which is removed when this process ends. */
export function scratchFolder() {
  if (!scratch) {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), 'pi-natives-')))
    process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(128 + constants.signals[signal]))
  }
  return mkdtempSync(join(scratch, 'each-'))
}

/** Installs npm packages in a new project outside the checkout, and returns its folder. */
export function installOutside(args, { env, manifest } = {}) {
  const cwd = scratchFolder()
  writeJson(join(cwd, 'package.json'), { private: true, ...manifest })
  run('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', ...args], { cwd, env, capture: true })
  return cwd
}
