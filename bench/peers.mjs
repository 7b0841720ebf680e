// Installs the peers on demand, at the versions in this folder's lock file, and says where they are.

import { createHash } from 'node:crypto'
import { copyFileSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { cacheFolder, command, progress } from './workspace.mjs'

const PACKAGES = { pi: '@oh-my-pi/pi-natives-linux-x64', fff: '@ff-labs/fff-node', rg: '@vscode/ripgrep' }

export const PEERS = Object.keys(PACKAGES)

const here = (name) => new URL(name, import.meta.url)

/**
 * `pi` and `fff` are files to `require`, and `rg` is a program to spawn. A peer with no build for this system is absent.
 * @returns {{ pi?: string, fff?: string, rg?: string }}
 */
export function locatePeers() {
  const modules = join(install(), 'node_modules')
  const rg = process.platform === 'win32' ? 'rg.exe' : 'rg'
  const files = {
    pi: join(modules, PACKAGES.pi, 'pi_natives.linux-x64-modern.node'),
    fff: createRequire(join(modules, 'index.js')).resolve(PACKAGES.fff),
    rg: join(modules, `${PACKAGES.rg}-${process.platform}-${process.arch}/bin`, rg),
  }
  return Object.fromEntries(Object.entries(files).filter(([, file]) => existsSync(file)))
}

/** The pinned version of these peers' packages. */
export function peerVersions(names = PEERS) {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(here('package.json'), 'utf8'))
  const versions = { ...optionalDependencies, ...dependencies }
  return Object.fromEntries(names.map((name) => [PACKAGES[name], versions[PACKAGES[name]]]))
}

/** The folder is named by the lock file's hash and renamed into place, so a stale or partial install is never used. */
function install() {
  const lock = createHash('sha256').update(readFileSync(here('package-lock.json')))
  const folder = join(cacheFolder(), `peers-${lock.digest('hex').slice(0, 12)}`)
  if (existsSync(folder)) return folder

  progress(`Installing the peers in ${folder}`)
  const staging = mkdtempSync(`${folder}-`)
  try {
    for (const name of ['package.json', 'package-lock.json']) copyFileSync(here(name), join(staging, name))
    command('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], staging)
    if (!existsSync(folder)) renameSync(staging, folder)
  } finally {
    rmSync(staging, { recursive: true, force: true })
  }
  return folder
}
