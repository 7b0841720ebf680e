import type { ScopeOptions } from '@pi/natives'
import type { WorkspaceOptions } from '../options.js'

/** Where `findFiles` and `searchFiles` look. */
export interface ToolScopeOptions
  extends WorkspaceOptions,
    Pick<ScopeOptions, 'gitignore' | 'includeNodeModules' | 'exclude' | 'signal' | 'timeoutMs'> {
  /** One place to look in or several, relative to `cwd`. Default: all of it. */
  path?: string | string[]
  /** Include names that start with a dot. Default: true. */
  hidden?: boolean
}
