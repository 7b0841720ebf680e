// Runs the Rust tests, then the Node tests against the built addon.
// Usage: node scripts/test.mjs [--node-only] [part of a test file's path ...]

import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { root, run } from './run.mjs'

const { values: flags, positionals: filters } = parseArgs({
  options: { 'node-only': { type: 'boolean' } },
  allowPositionals: true,
})

// Node 20 takes no glob after --test.
const files = readdirSync(join(root, '__test__'), { recursive: true, encoding: 'utf8' })
  .map((file) => `__test__/${file.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.mjs'))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort()
if (files.length === 0) {
  console.error(`No test file's path holds ${filters.join(' or ')}`)
  process.exit(1)
}

if (!flags['node-only'] && filters.length === 0) {
  run('cargo', ['test', '--locked', '--workspace'])
  run('cargo', ['test', '--locked', '--workspace', '--features', 'portable'])
}

if (process.versions.bun) {
  // A process for each file, as under Node: the cache and its policy belong to the process.
  for (const file of files) run(process.execPath, ['test', '--timeout', '300000', `./${file}`])
} else {
  run(process.execPath, ['--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism()}`, ...files])
}
