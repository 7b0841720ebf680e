// Builds the addon and the TypeScript, installing the npm packages first if they are missing.
// Usage: node scripts/build.mjs [--profile <cargo profile>] [--features <list>] [--target <rust target>] [--js-only]
//        [--to-ship]    leaves out the export that only the tests use, as `npm pack` and `npm publish` do

import { spawnSync } from 'node:child_process'
import { chmodSync, copyFileSync, existsSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { platformOf } from './platforms.mjs'
import { fail, readJson, root, run } from './run.mjs'

const { values: flags } = parseArgs({
  options: {
    profile: { type: 'string' },
    features: { type: 'string' },
    target: { type: 'string' },
    'js-only': { type: 'boolean' },
    'to-ship': { type: 'boolean', default: ['pack', 'publish'].includes(process.env.npm_command) },
  },
})

function hostTarget() {
  const host = /^host: (.+)$/m.exec(spawnSync('rustc', ['-vV'], { encoding: 'utf8' }).stdout ?? '')?.[1]
  return host ?? fail('Building @pi/natives needs Rust, and rustc is not on the PATH. See https://rustup.rs')
}

function buildAddon() {
  const target = flags.target ?? hostTarget()
  const args = [
    'build',
    '--locked',
    '--message-format=json-render-diagnostics',
    '--profile',
    flags.profile ?? 'release',
  ]
  if (flags['to-ship']) args.push('--no-default-features')
  if (flags.features) args.push('--features', flags.features)
  if (flags.target) args.push('--target', flags.target)
  const library = run('cargo', args, { capture: true })
    .split('\n')
    .filter((line) => line.includes('"cdylib"') && line.includes('"compiler-artifact"'))
    .flatMap((line) => /** @type {string[]} */ (JSON.parse(line).filenames))
    .findLast((file) => /\.(so|dylib|dll)$/.test(file))
  if (!library) throw new Error('cargo built no library')

  // Writing over a binary that a running process has loaded would crash that process.
  const addon = join(root, platformOf(target).binary)
  copyFileSync(library, `${addon}.new`)
  renameSync(`${addon}.new`, addon)
}

function installMissingPackages() {
  const names = Object.keys(readJson(root, 'package.json').devDependencies)
  if (names.every((name) => existsSync(join(root, 'node_modules', name)))) return
  // The negative flags undo what an outer `npm pack` or `npm install` passes on in the environment.
  run('npm', [
    'install',
    '--no-save',
    '--ignore-scripts',
    '--include=dev',
    '--include=optional',
    '--no-dry-run',
    '--no-global',
  ])
}

async function buildJavaScript() {
  run(process.execPath, [join(root, 'node_modules', 'typescript', 'bin', 'tsc'), '--project', 'packages'])
  // Imported late: esbuild may have been installed just now.
  const { bundle } = await import('./bundle.mjs')
  await bundle()
  chmodSync(join(root, 'dist', 'cli', 'src', 'main.js'), 0o755)
}

installMissingPackages()
if (!flags['js-only']) buildAddon()
await buildJavaScript()
