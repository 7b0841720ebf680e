/** Reads a path as models and people spell it, so that `~/a`, `@src/a` or `src\a` makes no stray file or folder. */

import { lstat, readdir } from 'node:fs/promises'
import { homedir } from 'node:os'
import { isAbsolute, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { failure } from '../errors.js'
import { IS_WINDOWS, withSlashes } from './paths.js'

/** The path that `sent` means, where `root` is the workspace. A path that exists as it was sent is never changed. */
export async function correctSpelling(sent: string, root: string): Promise<string> {
  if (await exists(sent, root)) return sent
  let path = sent.trim().replace(/^(["'`])(.+)\1$/s, '$2')
  if (path.startsWith('@') && (await isMention(path, root))) path = path.slice(1).replace(/^"(.+)"$/s, '$1')
  if (/^file:\//i.test(path)) return fromFileUrl(path)
  path = withoutBackslashes(path)
    .replace(/^(?:~|\$HOME|\$\{HOME\}|%USERPROFILE%)(?=\/|$)/, () => withSlashes(homedir()))
    .replace(/^(?:\$PWD|\$\{PWD\})(?=\/|$)/, '.')
  return path === '' ? sent : path
}

/** Refuses to create a path that is much more likely to be a mistake than a new name. */
export async function expectPlausibleNewPath(path: string, root: string): Promise<void> {
  const first = firstSegment(path)
  const refuse = (reason: string) => failure('EINVAL', `${JSON.stringify(path)} does not exist, and ${reason}`, path)
  if (/\p{Cc}/u.test(path) || path.trim() === '') throw refuse('it is blank or holds a control character')
  const withoutLine = path.replace(/(?::|#L)\d+(?:[-:]L?\d+)?$/, '')
  if (withoutLine !== path && (await exists(withoutLine, root))) throw refuse('it ends in a line number')
  if (isAbsolute(path) || (await exists(first, root))) return
  // `@types` is TypeScript's usual folder for declarations.
  if (/^(?:@(?!types$)|~\w+$|[a-z][\w+.-]*:$)/i.test(first)) {
    throw refuse(`${first} is an unlikely name. If you mean that very name, write ./${path}`)
  }
}

/**
 * The one entry of `folder` that looks the same as `name`. macOS decomposes accents and puts U+202F in the names of
 * screenshots, and nobody types either.
 */
export async function findLookalike(folder: string, name: string): Promise<string | undefined> {
  if (/^[\w.-]*$/.test(name)) return undefined
  const wanted = appearance(name)
  const entries = (await readdir(folder).catch(() => [])).filter((entry) => appearance(entry) === wanted)
  return entries.length === 1 ? entries[0] : undefined
}

function appearance(name: string): string {
  return name
    .normalize()
    .replace(/\p{Zs}/gu, ' ')
    .replace(/[‘’]/g, "'")
}

/** Whether the `@` at the start of `path` is the mark of a mention, and not part of a name such as `@types`. */
async function isMention(path: string, root: string): Promise<boolean> {
  const first = firstSegment(path)
  if (await exists(first, root)) return false
  if (first === '@types') return exists(path.slice(1), root)
  return /^@(?:$|["~]|[a-z]:$)/i.test(first) || exists(first.slice(1), root)
}

/** A backslash is a separator, as in `app\[id]`, unless the path looks escaped for a shell, as `a\ \(1\).png` does. */
function withoutBackslashes(path: string): string {
  // On Windows only a space counts as escaped, since hardly any name starts with one.
  if (IS_WINDOWS) return withSlashes(path.replaceAll('\\ ', ' '))
  const isEscaped = /\/|\\[ )\]}&',;]/.test(path)
  return (isEscaped ? path.replace(/\\([ ()[\]{}&'",;!$])/g, '$1') : path).replaceAll('\\', '/')
}

function fromFileUrl(url: string): string {
  try {
    return fileURLToPath(url)
  } catch {
    throw failure('EINVAL', `${url} is not the URL of a file on this machine; send a path`, url)
  }
}

function firstSegment(path: string): string {
  return path.split(/[/\\]/, 1)[0] as string
}

function exists(path: string, root: string): Promise<boolean> {
  return lstat(isAbsolute(path) ? path : root + sep + path).then(Boolean, () => false)
}
