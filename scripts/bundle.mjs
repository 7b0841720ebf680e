// Node spends most of a millisecond on each file that it loads, so each entry point becomes one file.

import { dirname, join, relative, resolve } from 'node:path'
import { build } from 'esbuild'
import { root } from './run.mjs'

const NATIVES = 'natives/src/index.js'
const CODING_AGENT = 'coding-agent/src/index.js'
/** Both entry points export these, so there must be one copy of each. */
const SHARED = [NATIVES, 'coding-agent/src/tools/fs-cache-invalidation.js']

const source = (file) => join(root, 'packages', file)

/** Leaves the shared modules out of the bundle that `entry` starts. */
function keepShared(entry) {
  const setup = (bundler) =>
    bundler.onResolve({ filter: /^\./ }, ({ resolveDir, path }) => {
      const file = resolve(resolveDir, path)
      if (!SHARED.map(source).includes(file)) return undefined
      return { external: true, path: `./${relative(dirname(source(entry)), file).replaceAll('\\', '/')}` }
    })
  return { name: 'keep-shared', setup }
}

/** Writes each bundle over the entry point that tsc wrote, beside its types. */
export async function bundle() {
  for (const entry of [NATIVES, CODING_AGENT]) {
    await build({
      absWorkingDir: root,
      entryPoints: [source(entry.replace(/js$/, 'ts'))],
      outfile: join(root, 'dist', entry),
      bundle: true,
      platform: 'node',
      target: 'node20',
      plugins: [keepShared(entry)],
    })
  }
}
