import type { Stats } from 'node:fs'
import { lstat, readlink, realpath, stat } from 'node:fs/promises'
import { dirname, isAbsolute, join, parse, relative, resolve, sep } from 'node:path'
import { failure, hasCode, ifMissing } from '../errors.js'

/** A path that is known to be inside the workspace. Only `Workspace` makes them, and all file access takes one. */
export interface Place {
  /** Absolute, with no link in its folders. */
  real: string
  /** Relative to the workspace, with `/`. The workspace itself is `.`. */
  name: string
  /** Absent when nothing is there. */
  stats?: Stats
}

interface LocateOptions {
  /** Whether a link at the end of the path stands for its target, or for itself. */
  follow: boolean
  /** Real paths to take as absent, because they are about to be removed. */
  absent?: { has(real: string): boolean }
}

/** Linux gives up at the same number. */
const MOST_LINKS = 40
const IS_WINDOWS = process.platform === 'win32'

export class Workspace {
  private constructor(readonly root: string) {}

  static async open(cwd: string): Promise<Workspace> {
    const root = await realpath(cwd)
    if (!(await stat(root)).isDirectory()) throw failure('ENOTDIR', `cwd is not a folder: ${cwd}`, cwd)
    return new Workspace(root)
  }

  /**
   * Finds where `path` leads, and refuses it if that is outside. It goes a segment at a time, as the kernel does:
   * `realpath` cannot tell where a dangling link points, and `path.resolve` misreads `..` after a link.
   */
  async locate(path: string, { follow, absent }: LocateOptions): Promise<Place> {
    let real = this.root
    let links = 0
    const pending: string[] = []
    const enter = (next: string) => {
      // Windows settles `..` before it looks at the disk.
      const spelled = IS_WINDOWS ? resolve(real, next) : next
      const { root } = parse(spelled)
      if (root) real = root
      const segments = spelled.slice(root.length).split(sep)
      for (const segment of segments.reverse()) if (segment !== '' && segment !== '.') pending.push(segment)
    }
    const look = async () => (this.#isAbsent(real, absent) ? undefined : lstat(real).catch(ifMissing))

    enter(path)
    try {
      for (let segment = pending.pop(); segment !== undefined; segment = pending.pop()) {
        real = join(real, segment)
        if ((pending.length === 0 && !follow) || !(await look())?.isSymbolicLink()) continue
        if (++links > MOST_LINKS) throw failure('ELOOP', `${path} leads into a loop of links`, path)
        const target = await readlink(real)
        real = dirname(real)
        enter(target)
      }
    } catch (error) {
      if (this.#nameOf(real) !== undefined) throw error
      throw outside(path)
    }
    const name = this.#nameOf(real)
    if (name === undefined) throw outside(path)
    return { real, name, stats: await look() }
  }

  /** As `locate`, for a path that must exist. */
  async locateExisting(path: string, options: LocateOptions): Promise<Place & { stats: Stats }> {
    const { stats, ...place } = await this.locate(path, options)
    if (!stats) throw failure('ENOENT', `${path} does not exist`, path)
    return { ...place, stats }
  }

  #nameOf(real: string): string | undefined {
    const name = relative(this.root, real)
    if (name === '..' || name.startsWith(`..${sep}`) || isAbsolute(name)) return undefined
    return name.split(sep).join('/') || '.'
  }

  #isAbsent(real: string, absent: LocateOptions['absent']): boolean {
    return absent !== undefined && [real, ...this.foldersAbove(real)].some((path) => absent.has(path))
  }

  /** The folders between `real` and the workspace's root, deepest first. */
  foldersAbove(real: string): string[] {
    const folders = []
    for (let folder = dirname(real); folder.length > this.root.length; folder = dirname(folder)) folders.push(folder)
    return folders
  }
}

export function isOutside(error: unknown): boolean {
  return hasCode(error, 'ERR_OUTSIDE_WORKSPACE')
}

function outside(path: string): Error {
  return failure('ERR_OUTSIDE_WORKSPACE', `${path} leads outside the workspace`, path)
}
