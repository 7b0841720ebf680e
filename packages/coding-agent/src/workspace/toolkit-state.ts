import type { DenyList } from './deny-list.js'
import type { History } from './history.js'

/** What a toolkit adds to a plain call: more roots, rules, and memory. */
export interface ToolkitState {
  roots: string[]
  denied: DenyList
  ignoreFiles: string[]
  history: History
}
