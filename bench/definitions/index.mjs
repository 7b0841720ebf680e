// How often a search for a name shows the file that defines it first. docs/coding-agent.md gives the method.
// Usage: node bench/definitions/index.mjs [--only <tuning|check|language>] [--names <count>] [--seed <number>] [--verbose]
//        node bench/definitions/index.mjs --tree <folder> --language <name in ctags>
//        node bench/definitions/index.mjs --time [--tree <folder>]
// The exit status is 1 if the share is under 95%.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { createToolkit, searchFiles } from '../../coding-agent.mjs'
import { locateTree } from '../tree.mjs'
import { BenchError, fail, progress } from '../workspace.mjs'
import { drawNames } from './names.mjs'
import { timeSearches } from './time.mjs'
import { TREES } from './trees.mjs'

const LEAST_SHARE = 0.95

const firstLine = (text) => text.split('\n', 1)[0]
const percent = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`

async function score({ name, language, locate }, { names, seed, verbose }) {
  const cwd = locate()
  const tool = createToolkit({ cwd }).tools.find((each) => each.name === 'search_files')
  const tags = await drawNames(cwd, language, Number(names), Number(seed))
  const counts = { names: tags.length, inPathOrder: 0, inToolkit: 0 }
  for (const { name: pattern, path, line } of tags) {
    if (firstLine((await searchFiles({ cwd, pattern })).text) === path) counts.inPathOrder++
    const first = firstLine(await tool.run({ pattern }))
    if (first === path) counts.inToolkit++
    else if (verbose) {
      const text = readFileSync(join(cwd, path), 'utf8').split('\n')[line - 1]
      progress(`${name}: ${pattern} led with ${first}, and not ${path}:${line}: ${text}`)
    }
  }
  return counts
}

function printRow(name, { names, inPathOrder, inToolkit }) {
  console.log(`| ${name} | ${names} | ${percent(inPathOrder, names)} | ${percent(inToolkit, names)} |`)
}

function chooseTrees({ tree, language, only }) {
  if (tree && !language) throw new BenchError('--tree needs --language')
  if (tree) return [{ name: tree, language, role: 'check', locate: () => locateTree(tree) }]
  const trees = TREES.filter((each) => !only || [each.role, each.language].includes(only))
  if (trees.length === 0) throw new BenchError(`--only: ${only} is not tuning, check or a language of the trees`)
  return trees
}

async function main() {
  const { values: flags } = parseArgs({
    options: {
      only: { type: 'string' },
      tree: { type: 'string' },
      language: { type: 'string' },
      names: { type: 'string', default: '100' },
      seed: { type: 'string', default: '1' },
      time: { type: 'boolean' },
      verbose: { type: 'boolean' },
    },
  })
  if (flags.time) return timeSearches(locateTree(flags.tree), Number(flags.names), Number(flags.seed))

  const trees = chooseTrees(flags)
  console.log('| tree | names | first in path order | first in the toolkit |\n|---|---|---|---|')
  const total = { names: 0, inPathOrder: 0, inToolkit: 0 }
  for (const tree of trees) {
    const counts = await score(tree, flags)
    printRow(`${tree.name} (${tree.language}, ${tree.role})`, counts)
    for (const key of Object.keys(total)) total[key] += counts[key]
  }
  printRow('all', total)
  if (!(total.inToolkit >= LEAST_SHARE * total.names)) process.exitCode = 1
}

await main().catch(fail)
