// Packs the built checkout and installs the tarball globally, under a temporary prefix, as a new user would.

import { execFileSync } from 'node:child_process'
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { isWindows, projectRoot, scratchFolder } from '../support/index.mjs'

function npm(args, cwd) {
  // `npm test` passes its own settings down in the environment.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)))
  return execFileSync('npm', [...args, '--offline', '--silent'], {
    cwd,
    env,
    encoding: 'utf8',
    shell: isWindows,
  }).trim()
}

/** Packs a copy without the scripts, because npm 10 runs `prepare` even with `--ignore-scripts`, and that builds. */
function pack() {
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'))
  const copy = scratchFolder()
  const binaries = readdirSync(projectRoot).filter((name) => name.endsWith('.node'))
  for (const name of [...manifest.files.filter((entry) => !entry.includes('*')), ...binaries]) {
    cpSync(join(projectRoot, name), join(copy, name), { recursive: true })
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest))
  return join(copy, npm(['pack'], copy))
}

/** Returns an environment in which `pi-natives` is on the `PATH`. */
export function installGlobally() {
  const prefix = scratchFolder()
  npm(['install', '--global', '--prefix', prefix, pack()], scratchFolder())
  return { ...process.env, PATH: (isWindows ? prefix : join(prefix, 'bin')) + delimiter + process.env.PATH }
}
