// Packs a release into release/: a package for each platform's binary, and the main package, which has no binary and
// names them as optional dependencies. Every binary must be in the checkout's root, built with --to-ship.
// Usage: node scripts/release.mjs [--out <folder>] [platform ...]    (default: all of platforms.mjs)

import { cpSync, existsSync, mkdirSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { PLATFORMS } from './platforms.mjs'
import { fail, readJson, root, run, scratchFolder, writeJson } from './run.mjs'

const LEGAL_FILES = ['LICENSE', 'THIRD-PARTY-NOTICES.md', 'THIRD-PARTY-LICENSES.txt']

const { values: flags, positionals: names } = parseArgs({
  options: { out: { type: 'string' } },
  allowPositionals: true,
})
const out = resolve(flags.out ?? join(root, 'release'))
const { scripts, devDependencies, ...main } = readJson(root, 'package.json')
const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository } = process.env
// npm checks a package's provenance against this field.
if (repository) main.repository = { type: 'git', url: `git+${server}/${repository}.git` }

function platformNamed(name) {
  const known = PLATFORMS.map((platform) => platform.name)
  return PLATFORMS[known.indexOf(name)] ?? fail(`${name} is not a platform; they are ${known.join(', ')}`)
}

function pack(manifest) {
  const stage = scratchFolder()
  for (const file of manifest.files) cpSync(join(root, file), join(stage, file), { recursive: true })
  writeJson(join(stage, 'package.json'), manifest)
  run('npm', ['pack', '--loglevel=warn', '--pack-destination', out], { cwd: stage })
}

function platformManifest({ name, binary, limits }) {
  const { version, license, repository, engines } = main
  const about = { name: `${main.name}-${name}`, version, description: `The ${name} binary of ${main.name}` }
  return { ...about, license, repository, engines, ...limits, main: binary, files: [binary, ...LEGAL_FILES] }
}

const platformPackages = (names.length > 0 ? names.map(platformNamed) : PLATFORMS).map(platformManifest)
const mainPackage = {
  ...main,
  files: [...main.files.filter((file) => !file.includes('*')), ...LEGAL_FILES, 'README.md'],
  optionalDependencies: Object.fromEntries(platformPackages.map(({ name, version }) => [name, version])),
}
const packages = [...platformPackages, mainPackage]

const missing = [...new Set(packages.flatMap(({ files }) => files))].filter((file) => !existsSync(join(root, file)))
if (missing.length > 0) fail(`The release lacks ${missing.join(', ')}`)
mkdirSync(out, { recursive: true })
packages.forEach(pack)
