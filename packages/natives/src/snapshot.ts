import { addon } from './addon.js'
import { Call } from './call.js'
import * as check from './check.js'
import { ensureHeapRoom } from './heap.js'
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

/** An entry of a `Map` just after the map has doubled, the table that it outgrew, and a place in a list of changes. */
const COMPARING_BYTES_PER_FILE = 112

/** Records the state of the files in scope, so that a tool can redo only what changes. */
export async function snapshotScope(options: SnapshotOptions = {}): Promise<ScopeSnapshot> {
  const request = { scope: scopeRequest(options), patterns: check.strings('pattern', options.pattern ?? '') }
  const call = new Call(options)
  const reader = await call.run(addon().snapshot, request)
  const files = await call.rows(reader, (): [string, string] => [reader.string(), reader.string()])
  const fingerprint = reader.string()
  return {
    fingerprint,
    fileCount: files.length,
    skipped: readScopeResult(reader).skipped,
    changesSince: (earlier) => compare(versionsOf(earlier), versionsOf({ files })),
    toJSON: () => ({ fingerprint, files }),
  }
}

function compare(earlier: Map<string, string>, later: Map<string, string>): ScopeChanges {
  const added: string[] = []
  const modified: string[] = []
  for (const [path, version] of later) {
    const before = earlier.get(path)
    if (before === undefined) added.push(path)
    else if (before !== version) modified.push(path)
  }
  return { added, modified, removed: [...earlier.keys()].filter((path) => !later.has(path)) }
}

function versionsOf(snapshot: Partial<ScopeSnapshot & SavedSnapshot>): Map<string, string> {
  const { files } = check.object('earlier', snapshot).toJSON?.() ?? snapshot
  if (!Array.isArray(files) || !files.every(Array.isArray)) {
    throw new TypeError('earlier must be a snapshot, or what its toJSON returned')
  }
  ensureHeapRoom(files.length * COMPARING_BYTES_PER_FILE)
  const versions = new Map<string, string>()
  // Two names that are not UTF-8 can be listed as one path.
  for (const [path, version] of files) versions.set(path, (versions.get(path) ?? '') + version)
  return versions
}
