// ripgrep, spawned for each call as agents do, and told to cover the same files as the other sides.

import { spawnSync } from 'node:child_process'
import { sep } from 'node:path'
import { outputOf, parseMatches } from './spawned.mjs'

export function open({ file, root }) {
  const inRepository = spawnSync('git', ['rev-parse'], { cwd: root }).status === 0
  const always = ['--no-config', '--no-messages', '--null', '--glob=!.git', '--glob=!node_modules']
  if (!inRepository) always.push('--no-require-git', '--no-ignore-parent')
  const rg = (...args) => outputOf(file, [...args, ...always], root)
  const list = async (...args) => (await rg('--files', ...args)).split('\0').slice(0, -1)

  return {
    async glob({ pattern }) {
      const paths = await list(`--glob=${pattern}`, '--glob=!.*')
      return () => paths.map((path) => [path.replaceAll(sep, '/')])
    },

    /** It has no fuzzy search, so an agent lists the files once for a mention, and narrows that list as keys come. */
    async mention(text) {
      let paths = await list('--hidden')
      for (let typed = 1; typed <= text.length; typed++) {
        const letters = [...text.slice(0, typed).replace(/\W/g, '')]
        const inOrder = new RegExp(`^${letters.map((letter) => `[^${letter}]*${letter}`).join('')}`, 'i')
        paths = paths.filter((path) => inOrder.test(path))
      }
    },

    async grep({ pattern, ignoreCase, folder }) {
      const args = ['--hidden', '--line-number', '--with-filename', `--regexp=${pattern}`]
      if (ignoreCase) args.push('--ignore-case')
      if (folder) args.push(`.${sep}${folder}`)
      const rows = parseMatches(await rg(...args))
      return () => rows().map(([path, line]) => [path.replace(/^\.\//, ''), line])
    },

    invalidate() {},
  }
}
