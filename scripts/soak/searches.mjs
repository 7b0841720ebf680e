// Random searches of the soak's tree, as data that can be sent to another process.

import { join, posix } from 'node:path'
import natives from '../../index.js'
import { AREAS, PARTS, STEADY_FILE, STEADY_TEXT, UNITS, WORDS } from './tree.mjs'

/** `expected`, if present, is a path that the result must hold. There are more scopes than cache entries. */
export function randomSearch(root, random) {
  const { pick, chance, int } = random
  if (chance(0.1)) {
    const [operation, options] = pick([
      ['glob', { pattern: '**/*.md' }],
      ['fuzzyFind', { query: 'landmark' }],
      ['grep', { pattern: STEADY_TEXT }],
    ])
    const paths = chance(0.3) ? [pick(AREAS), pick([STEADY_FILE, posix.dirname(STEADY_FILE)])] : undefined
    return { operation, options: { path: root, paths, ...options }, expected: STEADY_FILE }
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
  return { operation, options: { ...randomScope(root, random), ...options } }
}

/** The root, a folder at any depth under it, or several places that may overlap, with any of the flags. */
function randomScope(root, { pick, chance, list }) {
  const folder = () => pick(pick([AREAS, PARTS, UNITS]))
  const place = () => (chance(0.2) ? `${pick(UNITS)}/${pick(WORDS)}.ts` : folder())
  const where = pick([{ path: root }, { path: join(root, folder()) }, { path: root, paths: list(1, 3, place) }])
  const flags = chance(0.3) && { hidden: chance(0.5), gitignore: chance(0.5), followLinks: chance(0.5) }
  return { ...where, ...flags }
}

/** Whether a search failed because a place that it names does not exist. Only the root and `AREAS` always do. */
export function isMissingPlace(error) {
  return error.code === 'ENOENT' && /[/\\]part\d/.test(error.path)
}

export function start({ operation, options }, moreOptions) {
  return natives[operation]({ ...options, ...moreOptions })
}

/** The results in order, without the one field that may tell a cached answer from another. */
export async function answers(searches, cache) {
  const asAnswer = (error) => (isMissingPlace(error) ? { missing: error.path } : Promise.reject(error))
  const results = await Promise.all(searches.map((search) => start(search, { cache }).catch(asAnswer)))
  return results.map(({ cacheAgeMs, ...answer }) => answer)
}
