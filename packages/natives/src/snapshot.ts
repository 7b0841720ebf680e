import { addon } from './addon.js'
import { Call } from './call.js'
import * as check from './check.js'
import { readScopeResult, type ScopeOptions, type Skipped, scopeRequest } from './scope.js'

export interface SnapshotOptions extends ScopeOptions {
  /** The files to cover, as for `glob`. Default: all. */
  pattern?: string | string[]
}

/** Each list is in path order. */
export interface ScopeChanges {
  added: string[]
  modified: string[]
  removed: string[]
}

/** A snapshot as JSON, for another process to compare with. */
export interface SavedSnapshot {
  fingerprint: string
  files: [path: string, version: string][]
}

export interface ScopeSnapshot {
  /** Equal in any process while the files in scope are unchanged. */
  readonly fingerprint: string
  readonly fileCount: number
  readonly skipped: Skipped[]
  changesSince(earlier: ScopeSnapshot | SavedSnapshot): ScopeChanges
  toJSON(): SavedSnapshot
}

/** Records the state of the files in scope, so that a tool can redo only what changes. */
export async function snapshotScope(options: SnapshotOptions): Promise<ScopeSnapshot> {
  const request = { scope: scopeRequest(options), patterns: check.strings('pattern', options.pattern ?? '') }
  const call = new Call(options)
  const reader = await call.run(addon().snapshot, request)
  const files = await call.rows(reader, (): [string, string] => [reader.string(), reader.string()])
  const fingerprint = reader.string()
  return {
    fingerprint,
    fileCount: files.length,
    skipped: readScopeResult(reader).skipped,
    changesSince: (earlier) => compare(filesOf(earlier), files),
    toJSON: () => ({ fingerprint, files }),
  }
}

function filesOf(snapshot: ScopeSnapshot | SavedSnapshot): SavedSnapshot['files'] {
  const { files } =
    'toJSON' in check.object('earlier', snapshot) ? (snapshot as ScopeSnapshot).toJSON() : (snapshot as SavedSnapshot)
  return Array.isArray(files) ? files : check.refuse('earlier', 'a snapshot', snapshot)
}

function compare(earlier: SavedSnapshot['files'], later: SavedSnapshot['files']): ScopeChanges {
  const unseen = new Map(earlier)
  const added: string[] = []
  const modified: string[] = []
  for (const [path, version] of later) {
    const before = unseen.get(path)
    if (before === undefined) added.push(path)
    else if (before !== version) modified.push(path)
    unseen.delete(path)
  }
  return { added, modified, removed: [...unseen.keys()] }
}
