// Reads the commits of a git repository as changes to text files.

import { isUtf8 } from 'node:buffer'
import { execFileSync } from 'node:child_process'

/** A model does not rewrite more than this in one call. Of a larger commit, the first files are taken. */
const MOST_FILES = 6
const MOST_BYTES = 200_000
const REGULAR_FILE = /^(?:100644|000000)$/

/**
 * @typedef {object} FileChange
 * @property {string} [from] Absent for an added file, as is `before`.
 * @property {string} [to] Absent for a deleted file, as is `after`.
 * @property {string} [before]
 * @property {string} [after]
 */

/**
 * The newest commits that change text files. `gitDiff` is what git prints for those files. With `fileByFile`, which
 * suits the large step from one release to the next, each edited file counts as a commit of its own.
 * @returns {Generator<{ id: string, files: FileChange[], gitDiff: string }>}
 */
export function* commitsOf(repository, count, { fileByFile = false, upTo = 'HEAD' } = {}) {
  const git = (...args) =>
    execFileSync('git', ['--literal-pathspecs', ...args], { cwd: repository, maxBuffer: 2 ** 30 })
  let left = count
  for (const id of git('rev-list', '--no-merges', upTo).toString().trim().split('\n')) {
    for (const files of (fileByFile ? eachEditedFile : firstFiles)(changedFiles(git, id))) {
      const paths = files.flatMap(({ from, to }) => [from, to]).filter(Boolean)
      yield { id, files, gitDiff: git('diff-tree', '-p', '-M', '--no-commit-id', id, '--', ...paths).toString() }
      if (--left === 0) return
    }
  }
}

function* firstFiles(changes) {
  const files = []
  for (const file of changes) if (files.push(file) === MOST_FILES) break
  if (files.length > 0) yield files
}

function* eachEditedFile(changes) {
  for (const file of changes) if (file.from === file.to) yield [file]
}

function* changedFiles(git, id) {
  const fields = git('diff-tree', '-r', '-M', '-z', '--no-commit-id', id).toString().split('\0').values()
  for (const field of fields) {
    if (field === '') return
    const [oldMode, newMode, oldId, newId, status] = field.slice(1).split(' ')
    const from = fields.next().value
    const to = status.startsWith('R') ? fields.next().value : from
    if (![oldMode, newMode].every((mode) => REGULAR_FILE.test(mode))) continue
    const [before, after] = [oldId, newId].map((blob) =>
      /^0+$/.test(blob) ? undefined : git('cat-file', 'blob', blob),
    )
    if (![before, after].every((bytes) => !bytes || isPlainText(bytes))) continue
    yield { from: before && from, to: after && to, before: before?.toString(), after: after?.toString() }
  }
}

/** A `*** Begin Patch` patch cannot say that a file lacks its last line end, or that a line's end changes. */
function isPlainText(bytes) {
  return (
    bytes.length <= MOST_BYTES && isUtf8(bytes) && !bytes.includes(0) && !bytes.includes('\r') && bytes.at(-1) === 0x0a
  )
}
