// What the order costs: the toolkit's `search_files` against the same tool outside a toolkit, which keeps path order.

import { createToolkit, tools } from '../../coding-agent.mjs'
import { glob, grep } from '../../index.mjs'
import { sampleTexts, seededPicker } from '../tree.mjs'

/** Names are grouped by how many files hold them, since a search in path order can stop at a full page. */
const GROUPS = [
  { name: 'under 100', below: 100 },
  { name: '100 to 999', below: 1000 },
  { name: '1,000 or more', below: Infinity },
]

const searchTool = (list) => list.find(({ name }) => name === 'search_files')
const median = (numbers) => numbers.toSorted((left, right) => left - right)[numbers.length >> 1]

/** Names that are called somewhere in the tree. */
async function calledNames(root, count, seed) {
  const { matches } = await glob({ path: root, pattern: '*.{c,py,ts,rs,go}', cache: true })
  const paths = matches.map(({ path }) => path)
  const calls = sampleTexts(root, paths, 500).flatMap(({ text }) => text.match(/\b[a-z]\w{6,}(?=\()/gi) ?? [])
  const pick = seededPicker(seed)
  return Array.from({ length: count }, () => pick(calls))
}

async function timed(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

export async function timeSearches(cwd, count, seed) {
  const [ranked, plain] = [searchTool(createToolkit({ cwd }).tools), searchTool(tools)]
  const samples = []
  for (const pattern of await calledNames(cwd, count, seed)) {
    const { filesWithMatches } = await grep({ path: cwd, pattern, mode: 'filesWithMatches', cache: true })
    samples.push({
      group: GROUPS.find(({ below }) => filesWithMatches < below),
      plainMs: await timed(() => plain.run({ pattern }, { cwd })),
      rankedMs: await timed(() => ranked.run({ pattern })),
    })
  }
  console.log('| files that hold the name | names | median in path order | median in the toolkit |\n|---|---|---|---|')
  for (const group of GROUPS) {
    const own = samples.filter((sample) => sample.group === group)
    const cell = (key) => `${median(own.map((sample) => sample[key])).toPrecision(2) * 1} ms`
    if (own.length > 0) console.log(`| ${group.name} | ${own.length} | ${cell('plainMs')} | ${cell('rankedMs')} |`)
  }
}
