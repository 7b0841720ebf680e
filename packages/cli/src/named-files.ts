/**
 * A shell glob or xargs can name thousands of files. One call with `paths` searches them in parallel, and compiles the
 * pattern once. Folders keep a call each, because globs, depths and ignore rules count from the root of a call.
 */

import { statSync } from 'node:fs'
import { isAbsolute, relative, sep } from 'node:path'
import type { ScopeResult } from '@pi/natives'

export interface Found<Match> extends ScopeResult {
  matches: Match[]
}

/**
 * Returns a result for each of `args` that is a file under the current folder, with `arg` as the path of its rows. The
 * caller searches the others one by one, and so also finds out which of them an error belongs to.
 */
export async function searchNamedFiles<Match extends { path: string }>(
  args: string[],
  search: (paths: string[]) => Promise<Found<Match>>,
): Promise<Map<string, Found<Match>>> {
  const argByRowPath = new Map(args.filter(isFileBelow).map((arg) => [rowPathOf(arg), arg]))
  const results = new Map<string, Found<Match>>()
  const all = argByRowPath.size > 1 && (await search([...argByRowPath.keys()]).catch(() => undefined))
  if (!all) return results

  const skipped = new Set(all.skipped.flatMap(({ paths }) => paths))
  // A result names only the first files that it skipped, so after those a file without rows may be a skipped one.
  const namesAllSkipped = all.skipped.every(({ count, paths }) => count === paths.length)
  const rowsByPath = new Map([...argByRowPath.keys()].map((path) => [path, [] as Match[]]))
  for (const match of all.matches) rowsByPath.get(match.path)?.push(match)

  for (const [path, arg] of argByRowPath) {
    const matches = rowsByPath.get(path) ?? []
    if (skipped.has(path) || (matches.length === 0 && !namesAllSkipped)) continue
    for (const match of matches) match.path = arg
    results.set(arg, { ...all, matches, skipped: [] })
  }
  return results
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile()
  } catch {
    return false // The search will say what is wrong with it.
  }
}

/** `paths` resolves `..` without looking at the disk, which gives another file if the `..` follows a link. */
function isFileBelow(arg: string): boolean {
  const path = rowPathOf(arg)
  return !arg.split(/[/\\]/).includes('..') && !path.startsWith('../') && !isAbsolute(path) && isFile(arg)
}

function rowPathOf(arg: string): string {
  return relative('.', arg).replaceAll(sep, '/')
}
