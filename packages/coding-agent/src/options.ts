/** Options that many functions take. They have their own file so that the public types need no `@types/node`. */

import type { ToolkitState } from './workspace/toolkit-state.js'

export interface WorkspaceOptions {
  /** The workspace. Paths are relative to it, and none may leave it. */
  cwd: string
  /**
   * The rules and the memory of the toolkit that makes the call.
   * @internal
   */
  toolkit?: ToolkitState
  /**
   * Given when the input comes from a model or a person, and not from a program. Input whose meaning is plain is then
   * corrected, and a sentence about each correction is added to this set.
   * @internal
   */
  corrections?: Set<string>
}

export interface EncodingOption {
  /** The encoding of an existing file that is not UTF-8 and has no BOM. Default: a guess, the same as `grep`'s. */
  encoding?: string
}
