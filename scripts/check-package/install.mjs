// Each way to install the package. All return the folder of a new project that depends on it.

import { existsSync, readdirSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PLATFORMS } from '../platforms.mjs'
import { installOutside, readJson, root, run, scratchFolder } from '../run.mjs'

const { name, version } = readJson(root, 'package.json')
const tarballOf = (packageName) => `${packageName.slice(1).replace('/', '-')}-${version}.tgz`

function withoutRust() {
  const variable = Object.keys(process.env).find((key) => key.toUpperCase() === 'PATH')
  const holdsRust = (folder) => ['cargo', 'rustc', 'cargo.exe'].some((tool) => existsSync(join(folder, tool)))
  // A distribution may keep Rust beside Node, and then it cannot be hidden.
  const isKept = (folder) => !holdsRust(folder) || folder === dirname(process.execPath)
  return { ...process.env, [variable]: process.env[variable].split(delimiter).filter(isKept).join(delimiter) }
}

/** Packs the checkout as it is built. */
export function packCheckout() {
  const folder = scratchFolder()
  run(process.execPath, ['scripts/notices.mjs', '--texts'])
  run('npm', ['pack', '--ignore-scripts', '--loglevel=warn', '--pack-destination', folder], { capture: true })
  return join(folder, tarballOf(name))
}

/** Packs a release for the platforms whose binaries are in the checkout. */
export function packRelease() {
  const folder = scratchFolder()
  const built = PLATFORMS.filter(({ binary }) => readdirSync(root).includes(binary)).map((platform) => platform.name)
  run(process.execPath, ['scripts/release.mjs', '--out', folder, ...built], { capture: true })
  return folder
}

export function fromTarball(tarball) {
  return installOutside(['--offline', tarball], { env: withoutRust() })
}

/** The overrides stand in for a registry: npm still has to choose among the optional dependencies. */
export function fromRelease(folder) {
  const overrides = Object.fromEntries(
    PLATFORMS.map((platform) => `${name}-${platform.name}`).map((each) => [
      each,
      `file:${join(folder, tarballOf(each))}`,
    ]),
  )
  return installOutside(['--offline', join(folder, tarballOf(name))], { env: withoutRust(), manifest: { overrides } })
}

/** Builds the last commit from nothing. */
export function fromGit() {
  return installOutside([`git+${pathToFileURL(root).href.replace(/\/$/, '')}`])
}
