// Installs what cross builds and emulators need. All but Debian's packages go to target/tools, and are kept there.

import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fail, root, run } from '../run.mjs'

/** A folder under target/tools, which is made if it is missing. */
export function toolFolder(name) {
  const folder = join(root, 'target', 'tools', name)
  mkdirSync(folder, { recursive: true })
  return folder
}

/** What a command prints, or '' if it fails or does not exist. */
export function outputOf(command, ...args) {
  const { status, stdout } = spawnSync(command, args, { cwd: root, encoding: 'utf8' })
  return status === 0 ? stdout.trim() : ''
}

/**
 * As root on Debian, installs those of `names` that are missing. Anyone else is told the command, or `alternative`.
 * @param {string[]} names
 * @param {string} [alternative]
 */
export function needDebianPackages(names, alternative) {
  const missing = names.filter((name) => !outputOf('dpkg', '--status', name).includes('ok installed'))
  if (missing.length === 0) return
  const install = ['install', '--yes', '--no-install-recommends', ...missing]
  if (process.geteuid?.() !== 0 || !outputOf('apt-get', '--version')) {
    const advice = `On Debian, run: sudo apt-get ${install.join(' ')}`
    fail(['Some tools are missing.', alternative, advice].filter(Boolean).join('\n'))
  }
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }, capture: true }
  console.log(`Installing ${missing.join(', ')}`)
  run('apt-get', ['update'], options)
  run('apt-get', install, options)
}

/** Returns the folder of an npm package, which may be meant for another system. */
export function needNpmPackage(name, version) {
  const prefix = toolFolder(`${name.replace('/', '-')}@${version}`)
  const folder = join(prefix, 'node_modules', name)
  if (!existsSync(folder)) {
    const flags = ['--force', '--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund', '--loglevel=error']
    run('npm', ['install', ...flags, '--prefix', prefix, `${name}@${version}`], { capture: true })
  }
  return folder
}

/** Returns a folder that holds these packages from PyPI, with their commands in `bin`. */
export function needPythonPackages(requirements) {
  const folder = toolFolder(requirements.join('+'))
  if (!existsSync(join(folder, 'bin'))) {
    run('python3', ['-m', 'pip', 'install', '--quiet', '--target', folder, ...requirements])
  }
  return folder
}

/** Writes a shell script that runs `command` with the script's own arguments after it, and returns its path. */
export function writeWrapper(path, command) {
  const quoted = command.map((word) => `'${word.replaceAll("'", "'\\''")}'`)
  writeFileSync(path, `#!/bin/sh\nexec ${quoted.join(' ')} "$@"\n`, { mode: 0o755 })
  return path
}
