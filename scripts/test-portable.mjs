// Builds the code that systems other than Linux run, and tests its answers. That build replaces the checkout's binary.
// Left out are the tests that never reach the differing code, and those of work saved by inotify or by a file's ctime.

import { run } from './run.mjs'

const TESTS = [
  'cache/invalidation',
  'cache/staleness',
  'cache/ttl',
  'files/memo.',
  'files/read-text',
  'files/snapshot',
  'glob/options',
  'grep/options',
  'searching/errors',
  'searching/ignore.',
  'searching/links',
  'searching/odd-files',
  'searching/scope',
]

run(process.execPath, ['scripts/build.mjs', '--profile', 'dev', '--features', 'portable'])
run(process.execPath, ['scripts/test.mjs', ...TESTS])
