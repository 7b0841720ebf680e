// Replays real changes through the edit functions: as they are, with a model's drift, and damaged.
// Usage: npm run bench:edits -- [SOURCE...] [--commits <most for each source>] [--seed <number>] [--verbose]
// A source is a git repository (default: this one), or releases of an npm package, such as jquery@3.5.0,3.6.0.
// The exit status is 1 if any edit left wrong content, or if under 98% of the sound ones landed.

import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { seededRandom } from '../../__test__/support/random.mjs'
import { applyPatch, replaceInFile } from '../../coding-agent.mjs'
import { DAMAGES, damaged } from './damage.mjs'
import { DRIFTS, saved } from './drift.mjs'
import { beginPatch, plainDiff, replacements } from './formats.mjs'
import { commitsOf } from './history.mjs'
import { commitReleases } from './releases.mjs'
import { trial } from './trial.mjs'

const LEAST_SHARE_LANDED = 0.98

const { values: flags, positionals } = parseArgs({
  options: {
    commits: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    verbose: { type: 'boolean' },
  },
  allowPositionals: true,
})
const sources = positionals.length > 0 ? positionals : [fileURLToPath(new URL('../..', import.meta.url))]
const random = seededRandom(Number(flags.seed))
const tables = { sound: new Map(), damaged: new Map() }

function record(table, row, commit, { outcome, reason = '' }, input) {
  const counts = table.get(row) ?? { intended: 0, refused: 0, wrong: 0 }
  table.set(row, counts)
  counts[outcome]++
  if (outcome === 'wrong' || (flags.verbose && outcome === 'refused' && table === tables.sound)) {
    console.error(`${commit.id.slice(0, 10)} | ${row} | ${outcome} ${reason}`)
  }
  if (outcome === 'wrong' && flags.verbose) console.error(input)
}

const patchTrial = (files, patch) => trial(files, (cwd) => applyPatch({ cwd, patch, tolerant: true }))

async function replaySound(commit) {
  for (const [name, drift] of Object.entries(DRIFTS)) {
    const files = saved(commit.files, drift)
    for (const hasHeadings of [false, true]) {
      const patch = beginPatch(files, { send: drift.send, hasHeadings })
      const row = `Begin Patch${hasHeadings ? ', with headings' : ''} | ${name}`
      record(tables.sound, row, commit, await patchTrial(files, patch), patch)
    }

    const edited = files.filter(({ from, to }) => from === to)
    const calls = edited.flatMap((file) => replacements(file, drift).map((texts) => ({ path: file.to, ...texts })))
    if (calls.length === 0) continue
    const edit = async (cwd) => {
      for (const call of calls) await replaceInFile({ cwd, tolerant: true, ...call })
    }
    record(tables.sound, `replacements | ${name}`, commit, await trial(edited, edit, { isStepwise: true }), calls)
  }
}

async function replayDamaged(commit) {
  const { files, gitDiff } = commit
  const patches = { 'git diff': gitDiff, 'plain diff': plainDiff(files), 'Begin Patch': beginPatch(files) }
  for (const [format, sound] of Object.entries(patches)) {
    if (format !== 'Begin Patch')
      record(tables.sound, `${format} | exact`, commit, await patchTrial(files, sound), sound)
    for (const [name, damage] of Object.entries(DAMAGES)) {
      const patch = damaged(sound, damage, random, files)
      if (patch === undefined) continue
      const result = await patchTrial(files, patch)
      if (damage.mustFail && result.outcome === 'intended') result.outcome = 'wrong'
      record(tables.damaged, `${format} | ${name}`, commit, result, patch)
    }
  }
}

function print(table, column) {
  console.log(`\n| format | ${column} | commits | the commit's result | refused | wrong |\n|---|---|--:|--:|--:|--:|`)
  const total = { intended: 0, refused: 0, wrong: 0 }
  for (const counts of table.values()) for (const outcome of Object.keys(total)) total[outcome] += counts[outcome]
  for (const [row, { intended, refused, wrong }] of [...[...table].sort(), ['all |', total]]) {
    const count = intended + refused + wrong
    console.log(`| ${row} | ${count} | ${((100 * intended) / count).toFixed(1)}% | ${refused} | ${wrong} |`)
  }
  return total
}

function* commitsIn(source) {
  const count = Number(flags.commits)
  if (existsSync(source)) return yield* commitsOf(source, count)
  const folder = mkdtempSync(join(tmpdir(), 'pi-natives-releases-'))
  try {
    commitReleases(source, folder)
    yield* commitsOf(folder, count, { fileByFile: true })
  } finally {
    rmSync(folder, { recursive: true })
  }
}

for (const source of sources) {
  for (const commit of commitsIn(source)) {
    await replaySound(commit)
    await replayDamaged(commit)
  }
}
const [sound, broken] = [print(tables.sound, 'drift'), print(tables.damaged, 'damage')]
const shareLanded = sound.intended / (sound.intended + sound.refused)
if (sound.wrong + broken.wrong > 0 || !(shareLanded >= LEAST_SHARE_LANDED)) process.exitCode = 1
