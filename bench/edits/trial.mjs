// Runs one edit on a temporary copy of the files that a change starts from, and judges what it leaves.

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'

/**
 * `intended` if the edit leaves the change's result, `refused` if it throws one of our errors and leaves the files as
 * they were, and `wrong` otherwise. An edit of several calls `isStepwise`: it may have made some of them when it throws.
 * @returns {Promise<{ outcome: 'intended' | 'refused' | 'wrong', reason?: string }>}
 */
export async function trial(files, edit, { isStepwise = false } = {}) {
  const side = (path, text) =>
    Object.fromEntries(files.filter((file) => file[path]).map((file) => [file[path], file[text]]))
  const [before, after] = [side('from', 'before'), side('to', 'after')]
  const cwd = mkdtempSync(join(tmpdir(), 'pi-natives-edits-'))
  try {
    for (const [path, text] of Object.entries(before)) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true })
      writeFileSync(join(cwd, path), text)
    }
    await edit(cwd)
    const left = contentsOf(cwd)
    return isDeepStrictEqual(left, after)
      ? { outcome: 'intended' }
      : { outcome: 'wrong', reason: difference(left, after) }
  } catch (error) {
    const isClean = error.code !== undefined && (isStepwise || isDeepStrictEqual(contentsOf(cwd), before))
    return { outcome: isClean ? 'refused' : 'wrong', reason: error.message }
  } finally {
    rmSync(cwd, { recursive: true, force: true })
  }
}

function contentsOf(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile())
  return Object.fromEntries(paths.map((path) => [path.replaceAll('\\', '/'), readFileSync(join(folder, path), 'utf8')]))
}

function difference(actual, expected) {
  const path = Object.keys({ ...actual, ...expected }).find((name) => actual[name] !== expected[name])
  if (actual[path] === undefined || expected[path] === undefined) return `${path} is missing, or should be`
  const [lines, wanted] = [actual[path].split('\n'), expected[path].split('\n')]
  const at = [...lines, undefined].findIndex((line, index) => line !== wanted[index])
  return `${path}:${at + 1} is ${JSON.stringify(lines[at])}, not ${JSON.stringify(wanted[at])}`
}
