/** Operations on paths that do not touch the disk. */

import { isAbsolute, relative, sep } from 'node:path'

export const IS_WINDOWS = process.platform === 'win32'

/** A path of this system with `/` between its segments, as results and globs spell it. */
export function withSlashes(path: string): string {
  return IS_WINDOWS ? path.replaceAll('\\', '/') : path
}

/** `path` relative to `folder`, with `/`. It is empty for the folder itself, and `undefined` for a path outside it. */
export function pathWithin(folder: string, path: string): string | undefined {
  const name = relative(folder, path)
  return name === '..' || name.startsWith(`..${sep}`) || isAbsolute(name) ? undefined : withSlashes(name)
}

/** The name of `path` inside the folder named `folder`, where `.` is the workspace. */
export function childName(folder: string, path: string): string {
  if (folder === '.') return path
  return folder.endsWith('/') ? folder + path : `${folder}/${path}`
}

export function namesFolder(path: string): boolean {
  return withSlashes(path).endsWith('/')
}

/** Two names with the same key are one name on a file system that ignores case and Unicode normalization. */
export function caselessKey(name: string): string {
  return name.normalize().toLowerCase()
}
