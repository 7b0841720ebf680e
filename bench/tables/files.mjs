import { statSync } from 'node:fs'
import { join } from 'node:path'
import { formatAmount } from '../report.mjs'
import { plainText } from '../tree.mjs'

/** The size of the largest file that `readText` caches. */
const LARGEST_CACHED = 10 * 2 ** 20

export const title = 'E. Caches of files'
export const trees = ['linux']
export const note = 'The peer is `fs.promises.readFile`; beside a memo, it also counts the tokens with one regex.'

export async function* rows(session) {
  const sides = [session.ours(), session.side('node', { adapter: 'node' })]
  const many = session.samples.map(({ path }) => path)
  const large = largestText(session)
  const sets = {
    [`${many.length} files in turn`]: many,
    [`one file of ${formatAmount(large.size / 1e6, 'MB')}`]: [large.path],
  }

  for (const [work, operation] of Object.entries({ 'cached readText': 'readTexts', 'memo hit': 'tokenCounts' })) {
    for (const [label, files] of Object.entries(sets)) {
      yield session.compare(`${work}, ${label}`, { sides, calls: [[operation, files]] })
    }
  }
}

function largestText({ root, paths }) {
  return paths
    .map((path) => ({ path, size: statSync(join(root, path)).size }))
    .sort((a, b) => b.size - a.size)
    .find(({ path }) => plainText(join(root, path), LARGEST_CACHED))
}
