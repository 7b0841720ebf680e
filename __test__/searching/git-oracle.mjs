import assert from 'node:assert/strict'
import { posix } from 'node:path'
import { byBytes, filesOf, oneAnswer } from '../support/index.mjs'

/** The options under which glob lists what git lists. */
export const AS_GIT = { pattern: '**/*', hidden: true, includeNodeModules: true }

/** The files under `folder` that git does not ignore. Git names an inner repository and stops; this goes in. */
export function gitFiles(tree, folder = '.') {
  const listed = tree.git('-C', folder, 'ls-files', '-z', '-co', '--exclude-standard').split('\0').slice(0, -1)
  const inside = (inner) => gitFiles(tree, posix.join(folder, inner)).map((path) => inner + path)
  return listed.flatMap((path) => (path.endsWith('/') ? inside(path) : path)).sort(byBytes)
}

export async function assertAsGit(tree) {
  assert.deepEqual(filesOf(await oneAnswer('glob', { ...AS_GIT, path: tree.root })), gitFiles(tree))
}
