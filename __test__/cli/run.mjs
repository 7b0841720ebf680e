// Starts the command as a user would.

import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isLinux, projectRoot } from '../support/index.mjs'

export const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'))
export const COMMAND = [process.execPath, join(projectRoot, manifest.bin['pi-natives'])]

const quoted = (words) => words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ')

function run([program, ...args], tree, env) {
  const own = { NO_COLOR: '', TERM: 'xterm', XDG_CACHE_HOME: '', LOCALAPPDATA: '', ...env }
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd: tree.root,
    env: { ...process.env, ...own },
    encoding: 'utf8',
    maxBuffer: Infinity,
  })
  return { status, stdout, stderr }
}

/** `args` is a list, or a string to split at spaces. */
export function cli(tree, args, env) {
  return run([...COMMAND, ...(Array.isArray(args) ? args : args.split(' '))], tree, env)
}

/** Runs a line of bash in which `pi-natives` is the command. */
export function inShell(tree, line, env) {
  return run(['bash', '-o', 'pipefail', '-c', `pi-natives() { ${quoted(COMMAND)} "$@"; }\n${line}`], tree, env)
}

export const needsTerminal = {
  skip: (!isLinux || spawnSync('script', ['-V']).status !== 0) && "needs util-linux's script",
}

/** What a terminal receives, on both streams. */
export function inTerminal(tree, args, env) {
  const line = quoted([...COMMAND, ...args.split(' ')])
  return run(['script', '-qec', line, '/dev/null'], tree, env).stdout.replaceAll('\r\n', '\n')
}
