/** What `findFiles` and `searchFiles` share: a search that stays in the workspace, and paths relative to it. */

import type { ScopeOptions, Skipped } from '@pi/natives'
import * as expect from '../expect.js'
import type { WorkspaceOptions } from '../options.js'
import { isOutside, type Place, Workspace } from '../workspace/workspace.js'

export interface ToolScopeOptions
  extends WorkspaceOptions,
    Pick<ScopeOptions, 'gitignore' | 'includeNodeModules' | 'exclude' | 'signal' | 'timeoutMs'> {
  /** Where to look, relative to `cwd`. Default: all of it. */
  path?: string
  /** Include names that start with a dot. Default: true. */
  hidden?: boolean
}

/** @internal */
export class ToolScope {
  private constructor(
    readonly place: Place,
    readonly options: ScopeOptions,
  ) {}

  /** `globs` are refused if they aim outside the workspace. */
  static async open(options: ToolScopeOptions, globs: unknown): Promise<ToolScope> {
    const workspace = await Workspace.open(options)
    const path = expect.path('path', expect.text('path', options.path ?? '') || '.')
    const place = await workspace.locateExisting(path, { follow: true })
    for (const glob of [globs].flat()) {
      if (typeof glob !== 'string') continue
      const folder = fixedFolder(glob)
      await workspace
        .locate(/^(?:\/|[a-z]:)/i.test(folder) ? folder : `${place.name}/${folder}`, { follow: true })
        .catch((error: unknown) => {
          if (isOutside(error)) throw error
        })
    }
    const { gitignore, includeNodeModules, exclude, signal, timeoutMs } = options
    const shared = { path: place.real, hidden: options.hidden ?? true, followLinks: false }
    return new ToolScope(place, { ...shared, gitignore, includeNodeModules, exclude, signal, timeoutMs })
  }

  /** The path of a row, as the other tools take it. */
  nameOf(path: string): string {
    const { name, stats } = this.place
    if (!stats?.isDirectory()) return name
    return name === '.' ? path : `${name}/${path}`
  }

  named(skipped: Skipped[]): Skipped[] {
    return skipped.map((entry) => ({ ...entry, paths: entry.paths.map((path) => this.nameOf(path)) }))
  }

  /** For an empty answer: where the search did not look. */
  get blindSpots(): string {
    return this.options.gitignore === false || !this.place.stats?.isDirectory()
      ? ''
      : ' Ignored files were left out; gitignore=false includes them.'
  }
}

/** The folders that a glob names before its first wildcard. */
function fixedFolder(glob: string): string {
  const [fixed = ''] = glob.replaceAll('\\', '/').split(/[*?[{]/, 1)
  return fixed.slice(0, fixed.lastIndexOf('/') + 1)
}
