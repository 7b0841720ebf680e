// A tree ten times the size of the one under test, made once and kept.

import { createHash } from 'node:crypto'
import { copyFileSync, existsSync, linkSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cacheFolder, progress } from './workspace.mjs'

export const COPIES = 10
const BODY_LENGTH = 2000
/** Windows allows a file 1,023 links. */
const LINKS_PER_BODY = 1000

/**
 * Ten folders, named `0` to `9`, each with the paths and the ignore files given. To save disk space, the other files
 * are hard links to short excerpts of the samples. Linking to the tree's own files would change their link counts.
 */
export function replicate({ root, paths, samples }, ignoreFiles) {
  const key = createHash('sha256').update([root, ...paths, ...ignoreFiles].join('\0'))
  const folder = join(cacheFolder(), `replicas-${key.digest('hex').slice(0, 12)}`)
  if (existsSync(folder)) return folder

  progress(`  Making ${COPIES} times ${paths.length} files in ${folder}`)
  const staging = `${folder}-partial`
  rmSync(staging, { recursive: true, force: true })
  const folders = new Set([...paths, ...ignoreFiles].map(dirname))
  const bodies = Math.max(samples.length, Math.ceil(paths.length / LINKS_PER_BODY))
  for (let copy = 0; copy < COPIES; copy++) {
    const at = (path) => join(staging, String(copy), path)
    for (const path of folders) mkdirSync(at(path), { recursive: true })
    for (const path of ignoreFiles) copyFileSync(join(root, path), at(path))
    for (const [index, path] of paths.entries()) {
      if (index < bodies) writeFileSync(at(path), samples[index % samples.length].text.slice(0, BODY_LENGTH))
      else linkSync(at(paths[index % bodies]), at(path))
    }
  }
  renameSync(staging, folder)
  return folder
}
