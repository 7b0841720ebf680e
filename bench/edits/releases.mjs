// Turns releases of an npm package into a git history, for real changes in other people's code and languages.

import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'

/**
 * Makes a repository in the empty `folder`, with a commit for each release in `spec`, such as `jquery@3.5.0,3.6.0`.
 * The packages are only unpacked: none of their code runs.
 */
export function commitReleases(spec, folder) {
  const [, name, versions] = /^(.+)@(.+,.+)$/.exec(spec) ?? []
  if (!name) throw new Error(`${spec} is neither a folder nor a package with releases, such as jquery@3.5.0,3.6.0`)
  const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' }).trim()
  const git = (...args) => run(folder, 'git', '-c', 'user.name=bench', '-c', 'user.email=bench@example.com', ...args)
  git('init', '--quiet')
  for (const version of versions.split(',')) {
    const download = mkdtempSync(join(folder, 'download-'))
    run(download, 'tar', 'xzf', run(download, 'npm', 'pack', '--silent', `${name}@${version}`))
    git(`--work-tree=${join(download, 'package')}`, '-c', 'core.autocrlf=false', 'add', '--all', '--force')
    git('commit', '--quiet', '--allow-empty', '--message', version)
    rmSync(download, { recursive: true })
  }
}
