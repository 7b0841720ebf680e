// Builds the addon and the TypeScript, installing the npm packages first if they are missing.
// Usage: node scripts/build.mjs [--profile <cargo profile>] [--features <list>] [--target <rust target>]

import { spawnSync } from 'node:child_process'
import { chmodSync, copyFileSync, existsSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { root, run } from './run.mjs'

const { values: flags } = parseArgs({
  options: { profile: { type: 'string' }, features: { type: 'string' }, target: { type: 'string' } },
})

/** napi-rs's name for a Rust target: `x86_64-unknown-linux-gnu` is `linux-x64-gnu`. @param {string} target */
function platformName(target) {
  const arch = target.startsWith('x86_64') ? 'x64' : target.startsWith('aarch64') ? 'arm64' : process.arch
  if (target.includes('linux')) return `linux-${arch}-${target.includes('musl') ? 'musl' : 'gnu'}`
  return target.includes('windows') ? `win32-${arch}-msvc` : `${process.platform}-${arch}`
}

function hostTarget() {
  const host = /^host: (.+)$/m.exec(spawnSync('rustc', ['-vV'], { encoding: 'utf8' }).stdout ?? '')?.[1]
  if (host) return host
  console.error('Building @pi/natives needs Rust, and rustc is not on the PATH. See https://rustup.rs')
  process.exit(1)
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
  if (flags.features) args.push('--features', flags.features)
  if (flags.target) args.push('--target', flags.target)
  const library = run('cargo', args, { capture: true })
    .split('\n')
    .filter((line) => line.includes('"cdylib"') && line.includes('"compiler-artifact"'))
    .flatMap((line) => /** @type {string[]} */ (JSON.parse(line).filenames))
    .findLast((file) => /\.(so|dylib|dll)$/.test(file))
  if (!library) throw new Error('cargo built no library')

  // Writing over a binary that a running process has loaded would crash that process.
  const addon = join(root, `pi-natives.${platformName(target)}.node`)
  copyFileSync(library, `${addon}.new`)
  renameSync(`${addon}.new`, addon)
}

const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc')
if (!existsSync(tsc)) run('npm', ['ci', '--ignore-scripts', '--include=dev'])
buildAddon()
run(process.execPath, [tsc])
chmodSync(join(root, 'dist', 'cli', 'src', 'main.js'), 0o755)
