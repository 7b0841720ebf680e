// A damaged patch is refused with nothing written, or gives the intended files. `bench/edits` does the same at length.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { test } from 'node:test'
import { applyPatch } from '@pi/natives/coding-agent'
import { DAMAGES, damaged } from '../../bench/edits/damage.mjs'
import { beginPatch, plainDiff } from '../../bench/edits/formats.mjs'
import { commitsOf } from '../../bench/edits/history.mjs'
import { trial } from '../../bench/edits/trial.mjs'
import { makeRepo, projectRoot, seededRandom } from '../support/index.mjs'

/** Lines that read as something else once they lose their sign. */
const TRICKY = ['', '', ' ', '}', '  }', '    }', '\t}', '- item', '+ item', '```', '---', '\\begin{itemize}', '@@']

async function assertNoWrongContent({ files, gitDiff }, random) {
  for (const sound of [gitDiff, plainDiff(files), beginPatch(files)]) {
    const run = (patch) => trial(files, (cwd) => applyPatch({ cwd, patch, tolerant: random.chance(0.7) }))
    const { outcome, reason } = await run(sound)
    // Without line numbers, a sound hunk may fit in two places.
    assert.ok(outcome === 'intended' || /several places/.test(reason), `${reason}\n${sound}`)
    for (const [name, damage] of Object.entries(DAMAGES)) {
      const patch = damaged(sound, damage, random, files)
      if (patch === undefined) continue
      const { outcome, reason } = await run(patch)
      const isSafe = outcome === 'refused' || (outcome === 'intended' && !damage.mustFail)
      assert.ok(isSafe, `${name}: ${reason}\n${patch}\nwas\n${sound}`)
    }
  }
}

function generatedHistory(random, commits) {
  const line = () =>
    random.chance(0.3) ? random.pick(TRICKY) : `${' '.repeat(2 * random.int(0, 2))}v${random.int(0, 999)}`
  const edited = (lines) =>
    lines.flatMap((kept) => (random.chance(0.12) ? random.pick([[], [line()], [kept, line()]]) : kept))
  const repo = makeRepo()
  const files = new Map()
  for (let commit = 0; commit <= commits; commit++) {
    for (const path of random.list(1, 3, () => `d/file${random.int(0, 4)}.txt`)) {
      const lines = files.has(path) ? edited(files.get(path)) : random.list(5, 30, line)
      if (files.has(path) && random.chance(0.15)) {
        files.delete(path)
        repo.remove(path)
      } else {
        files.set(path, lines)
        repo.write(path, `${lines.join('\n')}\n`)
      }
    }
    repo.git('add', '-A')
    repo.git('commit', '-qm', 'Change', '--allow-empty')
  }
  return repo.root
}

test('damaged patches of generated changes', async () => {
  const random = seededRandom(1)
  for (const commit of commitsOf(generatedHistory(random, 30), 30)) await assertNoWrongContent(commit, random)
})

/** A fixed commit, so that the inputs do not change with each new one. */
const upTo = '56e6e7b'
const skip = spawnSync('git', ['cat-file', '-e', upTo], { cwd: projectRoot }).status !== 0 && 'needs the history'
test("damaged patches of this project's commits", { skip }, async () => {
  const random = seededRandom(2)
  for (const commit of commitsOf(projectRoot, 8, { upTo })) await assertNoWrongContent(commit, random)
})
