// The queries that a person would type for a file. Nothing here knows how any finder scores.

import { seededPicker } from '../tree.mjs'

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz']
const MIN_TYPO_LENGTH = 5
/** Bounds the drawing, because some families fit few of a tree's files. */
const DRAWS_PER_QUERY = 200

const wordsOf = (text) => text.split(/[^\p{L}\p{N}]+|(?<=\p{Ll})(?=\p{Lu})|(?<=.)(?=\p{Lu}\p{Ll})/u).filter(Boolean)
const startsOf = (text) => wordsOf(text).map((word) => word.slice(0, 3))

/**
 * `spell` gives a path's query, which is kept only if no other file or folder has the same. `fits` leaves out files
 * for which it would belong to another family, and `mistype` then adds a typo.
 */
export const FAMILIES = {
  name: { spell: ({ name }) => name },
  stem: { spell: ({ stem }) => stem },
  'folder/stem': { spell: ({ folder, stem }) => `${folder}/${stem}`, fits: ({ folder }) => folder },
  'folder stem': { spell: ({ folder, stem }) => `${folder} ${stem}`, fits: ({ folder }) => folder },
  'no separators': { spell: ({ stem }) => wordsOf(stem).join(''), fits: ({ stem }) => wordsOf(stem).length > 1 },
  'word starts': { spell: ({ folder, stem }) => startsOf(`${folder}/${stem}`).join(''), fits: ({ folder }) => folder },
  'one typo': { spell: ({ stem }) => stem, fits: ({ stem }) => stem.length >= MIN_TYPO_LENGTH, mistype },
}

function describe(path) {
  const [name, folder = ''] = path.replace(/\/$/, '').split('/').reverse()
  return { path, name, folder, stem: path.endsWith('/') ? name : name.replace(/(?<=.)\.[^.]*$/, '') }
}

function foldersOf(files) {
  return new Set(files.flatMap((path) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1))))
}

/** A swap, a wrong letter or an extra one, anywhere. `undefined` if the result could as well mean another stem. */
function mistype(stem, pick, stems) {
  const at = pick([...Array(stem.length).keys()])
  const [before, after] = [stem.slice(0, at), stem.slice(at)]
  const swapped = after.slice(1, 2) + after[0] + after.slice(2)
  const typed = before + pick([swapped, pick(LETTERS) + after.slice(1), pick(LETTERS) + after])
  return typed !== stem && stems.every((other) => other === stem || !isWithinOneEdit(typed, other)) ? typed : undefined
}

function isWithinOneEdit(left, right) {
  if (Math.abs(left.length - right.length) > 1) return false
  let at = 0
  while (at < left.length && left[at] === right[at]) at++
  const agreeAfter = (inLeft, inRight) => left.slice(at + inLeft) === right.slice(at + inRight)
  const isSwap = left[at] === right[at + 1] && left[at + 1] === right[at] && agreeAfter(2, 2)
  return isSwap || agreeAfter(1, 1) || agreeAfter(1, 0) || agreeAfter(0, 1)
}

/**
 * Up to `count` queries of each family, in lower case, each for another file.
 * @returns {{ family: string, query: string, path: string }[]}
 */
export function makeQueries(files, count, seed, families = FAMILIES) {
  const pick = seededPicker(seed)
  const described = files.map(describe)
  const everything = [...described, ...[...foldersOf(files)].map(describe)]
  return Object.entries(families).flatMap(([family, { spell, fits = () => true, mistype }]) => {
    const uses = new Map()
    for (const it of everything) {
      // The stem of `a.js.map` is `a.js`, which is ambiguous if a file has that whole name.
      const queries = new Set([it, { ...it, stem: it.name }].map((form) => spell(form).toLowerCase()))
      for (const query of queries) uses.set(query, (uses.get(query) ?? 0) + 1)
    }
    const spellings = [...uses.keys()]

    const chosen = new Map()
    for (let draws = 0; chosen.size < count && draws < count * DRAWS_PER_QUERY; draws++) {
      const file = pick(described)
      const spelled = spell(file).toLowerCase()
      if (chosen.has(file) || uses.get(spelled) > 1 || !fits(file)) continue
      const query = mistype ? mistype(spelled, pick, spellings) : spelled
      if (query) chosen.set(file, { family, query, path: file.path })
    }
    return [...chosen.values()]
  })
}
