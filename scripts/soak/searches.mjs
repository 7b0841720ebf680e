// Random searches of the soak's tree, as data that can be sent to another process.

import { join } from 'node:path'
import natives from '../../index.js'
import { AREAS, STEADY_FILE, STEADY_TEXT, WORDS } from './tree.mjs'

/** `expected`, if present, is a path that the result must hold. There are more scopes than cache entries. */
export function randomSearch(root, { pick, chance, int }) {
  if (chance(0.1)) {
    const [operation, options] = pick([
      ['glob', { pattern: '**/*.md' }],
      ['fuzzyFind', { query: 'landmark' }],
      ['grep', { pattern: STEADY_TEXT }],
    ])
    return { operation, options: { path: root, ...options }, expected: STEADY_FILE }
  }
  const word = pick(WORDS)
  const [operation, options] = pick([
    ['glob', { pattern: pick(['**/*', '*.{ts,rs}', `**/unit${int(0, 3)}/${word}.*`]) }],
    ['glob', { pattern: '*.ts', sortByMtime: true, maxResults: 50 }],
    ['fuzzyFind', { query: pick([word, word.slice(0, 3), `part${int(0, 7)} ${word}`]), positions: true }],
    ['grep', { pattern: `${word}_${int(10, 99)}`, context: int(0, 1), ignoreCase: chance(0.3) }],
    ['grep', { pattern: word, mode: pick(['count', 'filesWithMatches']), glob: '*.{rs,md}' }],
    ['grep', { pattern: pick([String.raw`\d{3} = 9{2}`, `(?<=const )${word}_1`]), maxCount: pick([10, 1000]) }],
  ])
  const scope = {
    path: chance(0.7) ? root : join(root, pick(AREAS)),
    ...(chance(0.3) && pick([{ hidden: true }, { gitignore: false }, { followLinks: true }])),
  }
  return { operation, options: { ...scope, ...options } }
}

export function start({ operation, options }, moreOptions) {
  return natives[operation]({ ...options, ...moreOptions })
}

/** The results in order, without the one field that may tell a cached answer from another. */
export async function answers(searches, cache) {
  const results = await Promise.all(searches.map((search) => start(search, { cache })))
  return results.map(({ cacheAgeMs, ...answer }) => answer)
}
