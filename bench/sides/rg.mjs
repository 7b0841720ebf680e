// ripgrep, spawned for each call as agents do, and told to cover the same files as the other sides.

import { spawnSync } from 'node:child_process'
import { outputOf, parseMatches } from './spawned.mjs'

export function open({ file, root }) {
  const inRepository = spawnSync('git', ['rev-parse'], { cwd: root }).status === 0
  const always = ['--no-config', '--no-messages', '--null', '--glob=!.git', '--glob=!node_modules']
  if (!inRepository) always.push('--no-require-git', '--no-ignore-parent')
  const rg = (...args) => outputOf(file, [...args, ...always], root)

  return {
    async grep({ pattern, ignoreCase }) {
      const args = ['--hidden', '--line-number', '--with-filename', `--regexp=${pattern}`]
      if (ignoreCase) args.push('--ignore-case')
      return parseMatches(await rg(...args))
    },
  }
}
