/** Decides what a call may touch. Every read, search and write starts from a `Place`, and only `Workspace` makes one. */

import type { Stats } from 'node:fs'
import { lstat, readdir, readlink, realpath, stat } from 'node:fs/promises'
import { dirname, join, parse, resolve, sep } from 'node:path'
import { failure, hasCode, ifMissing } from '../errors.js'
import type { WorkspaceOptions } from '../options.js'
import { shownName } from '../utils/text.js'
import { type DenyGlob, DenyList } from './deny-list.js'
import { gitDataFolder, isGitName } from './git.js'
import type { History } from './history.js'
import { IS_WINDOWS, pathWithin, withSlashes } from './paths.js'
import { correctSpelling, expectPlausibleNewPath, findLookalike } from './spelling.js'
import { expectPortableName, withoutVerbatimPrefix } from './windows.js'

/** What a toolkit adds to a plain call: more roots, rules, and memory. */
export interface ToolkitState {
  roots: string[]
  deny: DenyGlob[]
  ignoreFiles: string[]
  history: History
}

/** A path that is known to be inside a root, and not denied. */
export interface Place {
  /** Absolute, with no link in its folders. */
  real: string
  /** With `/`. It is relative to `cwd`, which is `.`, or absolute if it is in another root. */
  name: string
  /** Absent when nothing is there. */
  stats?: Stats
}

export type ExistingPlace = Required<Place>

interface LocateOptions {
  /** Whether a link at the end of the path stands for its target, or for itself. */
  follow: boolean
  /** Real paths to take as absent, because they are about to be removed. */
  absent?: { has(real: string): boolean }
  /** Take the path as it is spelled, even in a call whose input is corrected. */
  exact?: boolean
}

/** Linux gives up at the same number. */
const MAX_LINKS = 40

export class Workspace {
  /** The real path of `cwd`. */
  readonly root: string
  /** The real paths of all roots, that of `cwd` first. */
  readonly roots: string[]
  readonly rootPlaces: ExistingPlace[]

  private constructor(
    roots: Map<string, Stats>,
    readonly denied: DenyList,
    readonly toolkit: ToolkitState | undefined,
    readonly corrections: Set<string> | undefined,
  ) {
    this.roots = [...roots.keys()]
    this.root = this.roots[0] as string
    this.rootPlaces = [...roots].map(([real, stats]) => ({ real, name: this.nameOf(real) as string, stats }))
  }

  static async open({ cwd, toolkit, corrections }: WorkspaceOptions): Promise<Workspace> {
    const inspect = (folder: string) => Promise.all([realpath(folder), stat(folder)])
    const [root, stats] = await inspect(cwd)
    if (!stats.isDirectory()) throw failure('ENOTDIR', `cwd is not a folder: ${cwd}`, cwd)
    const roots = new Map([[root, stats]])
    for (const other of toolkit?.roots ?? []) {
      const found = await inspect(other).catch(ifMissing)
      if (found) roots.set(...found)
      else corrections?.add(`The folder ${other} is gone.`)
    }
    return new Workspace(roots, await DenyList.resolve(toolkit?.deny ?? [], [...roots.keys()]), toolkit, corrections)
  }

  /** Finds where `path` leads, and refuses it if that is outside the roots or denied. Nothing need be there yet. */
  async locate(path: string, options: LocateOptions): Promise<Place> {
    const spelled = await this.spell(path, options)
    const place = await this.#resolve(spelled, options)
    if (!place.stats && this.corrections && !options.exact) await expectPlausibleNewPath(spelled, this.root)
    return place
  }

  /** As `locate`, but gives `undefined` if nothing is there. */
  async find(path: string, options: LocateOptions): Promise<ExistingPlace | undefined> {
    const { stats, ...place } = await this.#resolve(await this.spell(path, options), options)
    return stats && { ...place, stats }
  }

  /** As `find`, for text that may not be a valid path. On Windows, `a.ts:10` is not. */
  findIfValid(path: string): Promise<ExistingPlace | undefined> {
    return this.find(path, { follow: true }).catch((error: unknown) => {
      if (hasCode(error, 'EINVAL')) return undefined
      throw error
    })
  }

  /** As `locate`, for a path that must exist. */
  async locateExisting(path: string, options: LocateOptions): Promise<ExistingPlace> {
    const place = await this.find(path, options)
    if (!place) throw failure('ENOENT', `${path} does not exist`, path)
    return place
  }

  /** The path that a model or a person means by `path`. A program's path is taken as it is. */
  async spell(path: string, { exact }: Pick<LocateOptions, 'exact'> = {}): Promise<string> {
    if (!this.corrections || exact) return path
    const spelled = await correctSpelling(path, this.root)
    if (spelled !== withSlashes(path) && spelled !== path) {
      this.corrections.add(`Took ${shownName(path)} as ${this.nameOf(resolve(this.root, spelled)) ?? spelled}.`)
    }
    return spelled
  }

  /** The name of a real path, as results show it, or `undefined` if it is outside the roots. */
  nameOf(real: string): string | undefined {
    const name = pathWithin(this.root, real)
    if (name !== undefined) return name || '.'
    return this.rootOf(real) === undefined ? undefined : withSlashes(real)
  }

  rootOf(real: string): string | undefined {
    return this.roots.find((root) => pathWithin(root, real) !== undefined)
  }

  /** The folders between `real` and the nearest root above it, deepest first. */
  foldersAbove(real: string): string[] {
    const isBelowRoots = (folder: string) => this.rootOf(folder) !== undefined && !this.isRoot(folder)
    const folders = []
    for (let folder = dirname(real); isBelowRoots(folder); folder = dirname(folder)) folders.push(folder)
    return folders
  }

  isRoot(real: string): boolean {
    return this.roots.some((root) => pathWithin(root, real) === '')
  }

  /** Refuses a change to git's data, which holds the history that could undo any other mistake. Toolkits only. */
  async expectChangeable({ real, name }: Place): Promise<void> {
    if (!this.toolkit) return
    const root = this.rootOf(real) as string
    const data = await gitDataFolder(root)
    const overlapsData = data && (pathWithin(data, real) ?? pathWithin(real, data)) !== undefined
    if (overlapsData || real.split(sep).some(isGitName)) {
      throw failure('ERR_DENIED', `${name} cannot be changed: .git is protected`, name)
    }
  }

  /** Refuses to delete `folder`, or to move it to `target`, if that would touch a denied path, `.git` or a root. */
  async expectContentsChangeable(folder: Place, target?: Place): Promise<void> {
    if (!this.toolkit || !folder.stats?.isDirectory()) return
    const refusal = (reason: string) =>
      failure('ERR_DENIED', `${folder.name} cannot be ${target ? 'moved' : 'deleted'}: ${reason}`, folder.name)
    if (this.roots.some((root) => pathWithin(folder.real, root) !== undefined)) throw refusal('it holds a root')
    const pending = ['']
    for (const parent of pending) {
      for (const entry of await readdir(join(folder.real, parent), { withFileTypes: true })) {
        const path = join(parent, entry.name)
        const isDeniedIn = ({ real }: Place) => this.denied.has(join(real, path), entry.isDirectory())
        if (isGitName(entry.name)) throw refusal('it holds .git, which is protected')
        if (isDeniedIn(folder)) throw refusal('it holds a path that the user has denied')
        if (target && isDeniedIn(target)) throw refusal('that would create a path that the user has denied')
        if (entry.isDirectory()) pending.push(path)
      }
    }
    if (target && this.denied.has(target.real, true)) throw denied(target.name)
  }

  /**
   * Follows `path` a segment at a time, as the kernel does. `realpath` cannot tell where a dangling link points, and
   * `path.resolve` misreads `..` after a link.
   */
  async #resolve(path: string, { follow, absent, exact }: LocateOptions): Promise<Place> {
    let real = this.root
    let found: Stats | undefined
    let links = 0
    const pending: string[] = []
    const enter = (next: string) => {
      // Windows resolves `..` before it looks at the disk.
      const spelled = IS_WINDOWS ? resolve(real, withoutVerbatimPrefix(next)) : next
      const { root } = parse(spelled)
      if (root) real = root
      const segments = spelled.slice(root.length).split(sep)
      for (const segment of segments.reverse()) if (segment !== '' && segment !== '.') pending.push(segment)
    }
    const inspect = async () => (this.#isAbsent(real, absent) ? undefined : lstat(real).catch(ifMissing))

    enter(path)
    try {
      for (let segment = pending.pop(); segment !== undefined; segment = pending.pop()) {
        real = join(real, segment)
        if (IS_WINDOWS) expectPortableName(segment, path)
        let stats = await inspect()
        const lookalike = !stats && this.corrections && !exact && (await findLookalike(dirname(real), segment))
        if (lookalike) {
          real = join(dirname(real), lookalike)
          stats = await inspect()
        }
        // A short name such as `GIT~1` is another name for the same entry.
        if (IS_WINDOWS && segment.includes('~') && stats && !stats.isSymbolicLink()) real = await realpath(real)
        if (!stats?.isSymbolicLink() || (pending.length === 0 && !follow)) continue

        // A link is no way around a rule that names it, or names a path through it.
        if (this.denied.has(real, true) || this.denied.has(join(real, ...pending.toReversed()), false))
          throw denied(path)
        if (++links > MAX_LINKS) throw failure('ELOOP', `${path} leads into a loop of links`, path)
        const target = await readlink(real)
        real = dirname(real)
        enter(target)
      }
      found = await inspect()
      // These systems ignore case, and one file must get one name however it was typed.
      if (found && follow && process.platform !== 'linux') real = await realpath(real)
    } catch (error) {
      throw this.nameOf(real) === undefined ? this.#outside(path) : error
    }

    const name = this.nameOf(real)
    if (name === undefined) throw this.#outside(path)
    if (this.denied.has(real, found?.isDirectory() ?? false)) throw denied(path)
    return { real, name, stats: found }
  }

  #isAbsent(real: string, absent: LocateOptions['absent']): boolean {
    return absent !== undefined && [real, ...this.foldersAbove(real)].some((path) => absent.has(path))
  }

  #outside(path: string): Error {
    const roots = this.corrections ? ` (${this.roots.map(withSlashes).join(', ')})` : ''
    return failure('ERR_OUTSIDE_WORKSPACE', `${path} leads outside the workspace${roots}`, path)
  }
}

export function isOutside(error: unknown): boolean {
  return hasCode(error, 'ERR_OUTSIDE_WORKSPACE')
}

export function isDenied(error: unknown): boolean {
  return hasCode(error, 'ERR_DENIED')
}

function denied(path: string): Error {
  return failure('ERR_DENIED', `The user has denied access to ${path}`, path)
}
