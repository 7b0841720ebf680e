// Draws the names to search for. Universal Ctags says where each is defined: it parses, and shares nothing with us.

import { spawnSync } from 'node:child_process'
import { grep } from '../../index.mjs'
import { seededPicker } from '../tree.mjs'
import { BenchError } from '../workspace.mjs'

const LEAST_FILES = 5
/** The kinds of tag for functions, methods, types, macros, and constants and variables. Fields are not drawn. */
const DRAWN_KINDS = new Set(
  `function func method class struct union enum interface trait type typedef talias alias macro
   const constant var variable`.split(/\s+/),
)

/** Every tag in the tree, by name. */
function tagsOf(root, language) {
  // Ctags takes `.h` for C++.
  const languages = language === 'C' ? 'C,C++' : language
  const args = ['--recurse', `--languages=${languages}`, '--excmd=number', '--fields=Ks', '--sort=no', '-f', '-']
  const { stdout, status } = spawnSync('ctags', args, { cwd: root, encoding: 'utf8', maxBuffer: Infinity })
  if (status !== 0) throw new BenchError('This needs Universal Ctags as `ctags`. In Debian it is universal-ctags.')
  const tags = new Map()
  for (const row of stdout.split('\n').filter(Boolean)) {
    const [name, path, line, kind, scope = ''] = row.split('\t')
    // In Python, a method's kind is `member`. In other languages that is a field.
    const isDrawn = DRAWN_KINDS.has(kind) || (language === 'Python' && kind === 'member')
    const isLocal = /^(?:function|method|member):/.test(scope)
    const isField = kind === 'variable' && scope.startsWith('class:')
    if (!tags.has(name)) tags.set(name, [])
    tags.get(name).push({
      name,
      path: path.replaceAll('\\', '/'),
      line: parseInt(line, 10),
      isDrawn: isDrawn && !isLocal && !isField,
    })
  }
  return tags
}

/** Up to `count` tags of names that are defined once, and occur as a word in at least five files. */
export async function drawNames(root, language, count, seed) {
  const candidates = [...tagsOf(root, language).values()]
    .flatMap((tags) => (tags.length === 1 && tags[0].isDrawn && /^\w{3,}$/.test(tags[0].name) ? tags : []))
    .sort((left, right) => (left.name < right.name ? -1 : 1))
  const pick = seededPicker(seed)
  const drawn = []
  while (drawn.length < count && candidates.length > 0) {
    const [tag] = candidates.splice(candidates.indexOf(pick(candidates)), 1)
    const search = { path: root, pattern: tag.name, word: true, mode: 'filesWithMatches', cache: true }
    const { matches } = await grep(search)
    if (matches.length >= LEAST_FILES && matches.some(({ path }) => path === tag.path)) drawn.push(tag)
  }
  return drawn
}
