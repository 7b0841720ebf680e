// Fetches real projects from package registries. Each fetcher works in an empty folder and returns the project's root.

import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { BenchError, command, hasCommand, progress } from './workspace.mjs'

export function fromNpm(spec, folder) {
  command('npm', ['pack', '--ignore-scripts', spec], folder)
  return untar(folder)
}

export function fromPypi(name, version, folder) {
  command('python3', ['-m', 'pip', 'download', '--no-deps', '--no-binary', name, `${name}==${version}`], folder)
  return untar(folder)
}

/** Unpacks a Debian package, whose files then lie in `folder` as they would lie in `/`. */
export function fromDebian(name, folder) {
  const missing = ['apt-get', 'dpkg-deb'].filter((tool) => !hasCommand(tool))
  if (missing.length > 0) {
    throw new BenchError(
      `Fetching Debian's ${name} needs ${missing.join(' and ')}. Use --tree to search another folder.`,
    )
  }
  try {
    command('apt-get', ['download', name], folder)
  } catch (error) {
    throw new BenchError(`${error.message}\nDebian 12 has the package: try "apt-get update", or use --tree.`)
  }
  command('dpkg-deb', ['--extract', readdirSync(folder)[0], '.'], folder)
  return folder
}

function untar(folder) {
  const [archive] = readdirSync(folder)
  mkdirSync(join(folder, 'tree'))
  command('tar', ['-xf', archive, '-C', 'tree', '--strip-components=1', '--no-same-owner'], folder)
  return join(folder, 'tree')
}

/**
 * Makes a git repository at `root` from what `fetch` returns, unless it exists. The folder is renamed into place when
 * it is complete, so an interrupted download is never used.
 */
export function fetchOnce(root, fetch) {
  if (existsSync(root)) return root
  progress(`Fetching ${root}`)
  const staging = mkdtempSync(`${root}-`)
  try {
    const fetched = fetch(staging)
    command('git', ['init', '--quiet'], fetched)
    renameSync(fetched, root)
  } finally {
    rmSync(staging, { recursive: true, force: true })
  }
  return root
}
