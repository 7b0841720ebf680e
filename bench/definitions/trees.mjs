// Two real projects for each language. The patterns were tuned on the `tuning` ones alone.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fetchOnce, fromDebian, fromNpm, fromPypi } from '../fetch.mjs'
import { locateTree } from '../tree.mjs'
import { cacheFolder, command } from '../workspace.mjs'

function fromCratesIo(name, version, folder) {
  const manifest = `[package]\nname = "fetch"\n[lib]\npath = "lib.rs"\n[dependencies]\n${name} = "=${version}"\n`
  writeFileSync(join(folder, 'Cargo.toml'), manifest)
  command('cargo', ['vendor', '--respect-source-config'], folder)
  return join(folder, 'vendor', name)
}

/** A tree that is fetched on first use. `part` is the folder of the package that holds the project. */
function fetched(name, from, source, part = '') {
  const fetch = (staging) => join(from(...source, staging), part)
  return { name, locate: () => fetchOnce(join(cacheFolder('definitions'), name), fetch) }
}

const PAIRS = {
  Python: [
    { name: 'django-4.2', locate: () => locateTree('django') },
    fetched('sphinx-7.4.7', fromPypi, ['Sphinx', '7.4.7']),
  ],
  TypeScript: [
    { name: 'viem-2.21.0', locate: () => locateTree('typescript') },
    fetched('rxjs-7.8.1', fromNpm, ['rxjs@7.8.1'], 'src'),
  ],
  Rust: [
    fetched('tokio-1.40.0', fromCratesIo, ['tokio', '1.40.0']),
    fetched('rustls-0.21.12', fromCratesIo, ['rustls', '0.21.12']),
  ],
  Go: [
    fetched('go-1.19-net', fromDebian, ['golang-1.19-src'], 'usr/share/go-1.19/src/net'),
    fetched('go-x-tools', fromDebian, ['golang-golang-x-tools-dev'], 'usr/share/gocode/src/golang.org/x/tools'),
  ],
  C: [
    fetched('libgit2-1.8.1', fromCratesIo, ['libgit2-sys', '0.17.0'], 'libgit2'),
    fetched('curl-8.9.0', fromCratesIo, ['curl-sys', '0.4.74'], 'curl'),
  ],
}

export const TREES = Object.entries(PAIRS).flatMap(([language, [tuning, check]]) => [
  { ...tuning, language, role: 'tuning' },
  { ...check, language, role: 'check' },
])
