// The files of a disk tier, as a user sees them.

import { lstatSync, readdirSync } from 'node:fs'
import { join } from 'node:path'

export const homeOf = (cacheDir) => join(cacheDir, 'pi-natives-v1')

/** The path of everything under `folder`. */
export const entriesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name))

/** The paths of the stored files, in all areas or in one. */
export function storedFiles(cacheDir, area = '') {
  const isStored = (path) => path.startsWith(join(homeOf(cacheDir), area)) && /[0-9a-f]{32}$/.test(path)
  return entriesIn(cacheDir).filter((path) => isStored(path) && lstatSync(path).isFile())
}

export const sizeOf = (files) => files.reduce((sum, file) => sum + lstatSync(file).size, 0)
