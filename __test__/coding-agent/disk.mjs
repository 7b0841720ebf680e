// What is on the disk, in a form that `deepEqual` can compare.

import assert from 'node:assert/strict'
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs'
import { join } from 'node:path'

export const textOf = (tree, path) => readFileSync(tree.path(path), 'utf8')
export const bytesOf = (tree, path) => readFileSync(tree.path(path))
export const modeOf = (tree, path) => lstatSync(tree.path(path)).mode & 0o7777

/** Every entry but `.git`: a file's bytes as Latin-1, after `+x ` if it is executable; `-> target`; `''` for a folder. */
export function contentsOf({ root }, folder = '') {
  const contents = {}
  for (const name of readdirSync(join(root, folder))) {
    const [path, file] = [folder + name, join(root, folder, name)]
    const stats = lstatSync(file)
    if (path === '.git') continue
    if (stats.isDirectory()) Object.assign(contents, { [`${path}/`]: '' }, contentsOf({ root }, `${path}/`))
    else if (stats.isSymbolicLink()) contents[path] = `-> ${readlinkSync(file)}`
    else contents[path] = (stats.mode & 0o100 ? '+x ' : '') + readFileSync(file, 'latin1')
  }
  return contents
}

/** Demands that `change()` rejects as `expected`, and leaves the tree as it was. */
export async function assertRefused(tree, change, expected) {
  const before = contentsOf(tree)
  await assert.rejects(change, expected)
  assert.deepEqual(contentsOf(tree), before)
}

/** A patch of one hunk, from its lines. */
export function patchOf(path, lines, start = 1) {
  const count = (sign) => lines.filter((line) => line[0] === ' ' || line[0] === sign).length
  return `--- a/${path}\n+++ b/${path}\n@@ -${start},${count('-')} +${start},${count('+')} @@\n${lines.join('\n')}\n`
}

export const addition = (path, line = 'new') => `--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+${line}\n`
export const deletion = (path, line) => `--- a/${path}\n+++ /dev/null\n@@ -1 +0,0 @@\n-${line}\n`
export const renaming = (from, to) => `diff --git a/${from} b/${to}\nrename from ${from}\nrename to ${to}\n`
export const linking = (path, target) =>
  `diff --git a/${path} b/${path}\nnew file mode 120000\n${addition(path, target)}\\ No newline at end of file\n`
