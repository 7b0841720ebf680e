/** The paths that a toolkit may not list, read or change. */

import { realpath } from 'node:fs/promises'
import { homedir } from 'node:os'
import { isAbsolute, join, parse } from 'node:path'
import { escapeGlob } from '@pi/natives'
import { failure } from '../errors.js'
import { PathGlob } from './path-glob.js'
import { caselessKey, pathWithin, withSlashes } from './paths.js'

export interface DenyGlob {
  glob: PathGlob
  /** The root of the file system, if the glob is absolute. */
  absoluteFrom?: string
}

/** A glob, and the folder that it is relative to. */
interface Rule {
  folder: string
  glob: PathGlob
}

/** Throws for a pattern that cannot be used, since a deny list that fails in silence protects nothing. */
export function parseDenyGlobs(patterns: string[]): DenyGlob[] {
  return patterns.flatMap((given) => {
    if (given.startsWith('!')) throw failure('ERR_INVALID_PATTERN', `A glob in deny cannot start with "!": ${given}`)
    const pattern = given.replace(/^~(?=[/\\])/, () => escapeGlob(withSlashes(homedir())))
    const absoluteFrom = isAbsolute(pattern) ? parse(pattern).root : undefined
    const fromRoot = absoluteFrom ? `/${pattern.slice(absoluteFrom.length)}` : pattern
    return PathGlob.parse(fromRoot).map((glob) => ({ glob, absoluteFrom }))
  })
}

export class DenyList {
  private constructor(private readonly rules: Rule[]) {}

  /**
   * Applies each glob in every root. `/a` is taken both as an absolute path and, as in `.gitignore`, as `a` at the top
   * of a root. Where the fixed start of a glob is a link, the glob also applies at the link's target.
   */
  static async resolve(globs: DenyGlob[], roots: string[]): Promise<DenyList> {
    const rules = globs.flatMap(({ glob, absoluteFrom }) =>
      [...roots, ...(absoluteFrom ? [absoluteFrom] : [])].map((folder) => ({ folder, glob })),
    )
    const atTargets = await Promise.all(rules.map(ruleAtLinkTarget))
    return new DenyList([...rules, ...atTargets.flat()])
  }

  get isEmpty(): boolean {
    return this.rules.length === 0
  }

  /** Case is ignored on every system, because many file systems ignore it and a mount can change that at any folder. */
  has(real: string, isFolder: boolean): boolean {
    return this.rules.some(({ folder, glob }) => {
      const path = pathWithin(caselessKey(folder), caselessKey(real))
      return path !== undefined && glob.covers(path, isFolder)
    })
  }

  /** The rules as `exclude` globs for a search of `searched`, so that the search does not open denied files. */
  excludesFor(searched: string): string[] {
    return this.rules.flatMap(({ folder, glob }) => {
      const fromRule = pathWithin(folder, searched)
      if (fromRule !== undefined) return glob.relativeTo(fromRule)
      const toRule = pathWithin(searched, folder)
      return toRule === undefined ? [] : [glob.prefixedWith(toRule)]
    })
  }
}

async function ruleAtLinkTarget({ folder, glob }: Rule): Promise<Rule[]> {
  const { prefix, rest } = glob.splitLiteralPrefix()
  if (prefix === '') return []
  const spelled = join(folder, prefix)
  const real = await realpath(spelled).catch(() => spelled)
  return real === spelled ? [] : [{ folder: real, glob: rest }]
}
