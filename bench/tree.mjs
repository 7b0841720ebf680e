// The folder under test: fetching the default one, and what the tables need to know about any.

import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { BenchError, cacheFolder, command, hasCommand, progress } from './workspace.mjs'

const PACKAGE = 'linux-source-6.1'

/** The real path of the folder given, or else of the Linux tree, which is fetched on first use. */
export function locateTree(folder) {
  if (folder === undefined) return realpathSync(linuxTree())
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new BenchError(`--tree: ${folder} is not a folder`)
  return realpathSync(folder)
}

function linuxTree() {
  const tree = join(cacheFolder(), PACKAGE)
  if (existsSync(tree)) return tree

  const missing = ['apt-get', 'dpkg-deb', 'tar', 'xz', 'git'].filter((name) => !hasCommand(name))
  if (missing.length > 0) {
    throw new BenchError(
      `The default tree is Debian's ${PACKAGE}, and fetching it needs ${missing.join(', ')}. ` +
        'Use --tree <folder> with a Linux source tree from elsewhere, or with any other folder.',
    )
  }
  progress(`Fetching ${PACKAGE} into ${tree} (140 MB to download, 1.5 GB unpacked)`)
  const staging = mkdtempSync(`${tree}-`)
  try {
    command('dpkg-deb', ['--extract', download(staging), '.'], staging)
    command('tar', ['-xf', `usr/src/${PACKAGE}.tar.xz`, '--no-same-owner'], staging)
    makeCheckout(join(staging, PACKAGE))
    renameSync(join(staging, PACKAGE), tree)
  } finally {
    rmSync(staging, { recursive: true, force: true })
  }
  return tree
}

function download(folder) {
  try {
    command('apt-get', ['download', PACKAGE], folder)
  } catch (error) {
    throw new BenchError(`${error.message}\nDebian 12 has the package: try "apt-get update", or use --tree <folder>.`)
  }
  return readdirSync(folder).find((name) => name.endsWith('.deb'))
}

/** Debian ends `.gitignore` with a block that ignores the whole top level. */
function makeCheckout(tree) {
  const rules = join(tree, '.gitignore')
  writeFileSync(rules, readFileSync(rules, 'utf8').replace(/^#\n# Debian packaging.*/ms, ''))
  command('git', ['init', '--quiet'], tree)
}

/** A repeatable stream of choices, so that every run asks the same questions. */
export function seededPicker(seed) {
  let state = seed
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return items[Math.floor((state / 2 ** 32) * items.length)]
  }
}

/** Up to `count` files with their text, spread evenly over `paths`. */
export function sampleTexts(root, paths, count) {
  const stride = Math.max(1, Math.floor(paths.length / count))
  return paths
    .filter((_, index) => index % stride === 0)
    .map((path) => ({ path, text: plainText(join(root, path), 256 * 1024) }))
    .filter(({ text }) => text)
    .slice(0, count)
}

/** A file's text, if it is readable UTF-8 without a BOM, which every side decodes alike. */
export function plainText(file, maxBytes) {
  try {
    if (statSync(file).size > maxBytes) return undefined
    const text = readFileSync(file, 'utf8')
    return /^\ufeff|[\0\ufffd]/.test(text) ? undefined : text
  } catch {
    return undefined
  }
}
