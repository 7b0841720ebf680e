// Runs the Node tests on the current Node and on Bun, which it installs from npm outside the checkout.
// Usage: node scripts/test-runtimes.mjs [--runtime <npm package, such as node@22> ...] [part of a test file's path ...]

import { spawnSync } from 'node:child_process'
import { delimiter, dirname, join } from 'node:path'
import { parseArgs } from 'node:util'
import { fail, installOutside, readJson, root, run } from './run.mjs'

const { values: flags, positionals: filters } = parseArgs({
  options: { runtime: { type: 'string', multiple: true, default: ['node@latest', 'bun@latest'] } },
  allowPositionals: true,
})

function passesOn(runtime) {
  const [name] = runtime.split('@')
  if (name !== 'node' && name !== 'bun') fail(`--runtime takes a version of node or bun, not ${runtime}`)
  const folder = join(installOutside([runtime]), 'node_modules', name)
  const executable = join(folder, readJson(folder, 'package.json').bin[name])
  console.log(`\n== ${name} ${run(executable, ['--version'], { capture: true })}`)
  const env = {
    ...process.env,
    PATH: dirname(executable) + delimiter + process.env.PATH,
    // Bun would keep this cache in the trees of the tests that move the user's cache folder.
    BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
  }
  const args = ['scripts/test.mjs', '--node-only', ...filters]
  return spawnSync(executable, args, { cwd: root, env, stdio: 'inherit' }).status === 0
}

const failed = flags.runtime.filter((runtime) => !passesOn(runtime))
if (failed.length > 0) fail(`\nThe tests failed on ${failed.join(' and ')}`)
console.log(`\nThe tests passed on ${flags.runtime.join(' and ')}`)
