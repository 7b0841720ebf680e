// The tree of the model test, and random changes to it.

import { readdirSync } from 'node:fs'
import { posix } from 'node:path'
import { isWindows, link, makeTree, numbered } from '../support/index.mjs'

export const ROOT = 'repo/root'
/** Files that nothing changes, so that they grow old and the cache can trust their stamps. */
export const STEADY_FOLDERS = 20
/** All of one length, so that an edit can keep a file's size. */
export const WORDS = ['apricot', 'bramble', 'cypress', 'dogwood', 'fuchsia', 'juniper']

const NAMES = ['a', 'b', 'a-b', 'a.txt', 'b.txt', 'c.log', 'gen', '.dot', 'node_modules']
const RULES = ['*.log', '!c.log', 'gen/', '!gen', '/a', 'b/*.txt', 'a.txt', '!*.txt', '**/a/b', 'a-*']
const RULES_ABOVE = ['repo/.gitignore', 'repo/.ignore', 'repo/.git/info/exclude']
/** Each link to a folder multiplies the paths of a listing that follows it. On Windows, making one needs a privilege. */
const MOST_LINKS = isWindows ? 0 : 4
const MOST_ENTRIES = 70
const OLD_MTIME = 1e12

export function makeModelTree() {
  const steady = numbered(STEADY_FOLDERS, (n) => [`${ROOT}/steady/${n}/f.md`, `unchanging text ${n}\n`])
  const tree = makeTree({ ...Object.fromEntries(steady), 'outside/shared': 'apricot\n' })
  tree.git('init', '--template=', 'repo')
  return tree.hardLink('outside/shared', `${ROOT}/shared`)
}

/** The entries that changes may touch: those in the root, and those in the folder that links can lead out to. */
function survey(tree) {
  const found = { files: [], folders: [], links: [] }
  const visit = (folder) => {
    for (const entry of readdirSync(tree.path(folder), { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    )) {
      if (entry.name === 'steady' || entry.name === '.git') continue
      const path = `${folder}/${entry.name}`
      found[entry.isDirectory() ? 'folders' : entry.isFile() ? 'files' : 'links'].push(path)
      if (entry.isDirectory()) visit(path)
    }
  }
  visit(ROOT)
  visit('outside')
  return { ...found, all: [...found.files, ...found.folders, ...found.links] }
}

/** Each makes its change and returns the paths that a caller would invalidate, or nothing if it cannot be made now. */
function possibleChanges(tree, random) {
  const { files, folders, links, all } = survey(tree)
  const text = () => `${random.pick(WORDS)}\n${random.pick(WORDS)}\n`
  const rules = () => random.list(0, 3, () => random.pick(RULES)).join('\n')
  const folder = random.pick([ROOT, ROOT, 'outside', ...folders.filter((path) => path.split('/').length < 6)])
  const named = `${folder}/${random.pick(NAMES)}`
  const free = all.includes(named) ? undefined : named
  const room = all.length < MOST_ENTRIES ? free : undefined
  const file = random.pick(files)
  const entry = random.pick(all)
  // Any file may have other names, which a caller could not know.
  const edited = [file, ROOT]
  const write = (path, content) => tree.write(path, content) && [path]

  return {
    create: () => room && write(room, text()),
    'create nested': () => room && write(`${room}/${random.pick(NAMES)}/${random.pick(NAMES)}`, text()),
    'create folder': () => room && write(`${room}/`),
    edit: () => file && tree.write(file, text().repeat(random.int(0, 3))) && edited,
    'edit with the mtime put back': () => file && tree.write(file, text()).setMtime(file, OLD_MTIME) && edited,
    'make binary': () => file && random.chance(0.3) && tree.write(file, `\0${text()}`) && edited,
    'replace by rename': () =>
      file && tree.write('spare', text()).setMtime('spare', OLD_MTIME).rename('spare', file) && edited,
    delete: () => entry && tree.remove(entry) && [entry, ROOT],
    'replace by a folder': () => entry && random.chance(0.3) && tree.remove(entry) && write(`${entry}/a.txt`, text()),
    rename: () => entry && free && !free.startsWith(`${entry}/`) && tree.rename(entry, free) && [entry, free],
    link: () => {
      const target = random.pick([entry ?? ROOT, folder, 'outside', `outside/${random.pick(NAMES)}`])
      // Absolute, so that no rename can make it lead out of the tree.
      return free && links.length < MOST_LINKS && write(free, link(tree.path(target)))
    },
    'hard link': () => {
      // In the root: a link made in a folder that is not listed, to a file that had one name, raises no event.
      const path = `${ROOT}/hard${random.int(0, 3)}`
      return file && !all.includes(path) && tree.hardLink(file, path) && [path]
    },
    'write rules': () => {
      const path = posix.join(folder, random.pick(['.gitignore', '.gitignore', '.ignore']))
      return !folders.includes(path) && tree.write(path, rules()) && [path, ROOT]
    },
    'write rules above the root': () => write(random.pick(RULES_ABOVE), rules()),
    'delete rules above the root': () => {
      const path = random.pick(RULES_ABOVE)
      return tree.remove(path) && [path]
    },
  }
}

/** Makes one change. Returns its name, and the paths to invalidate, relative to the tree. */
export function changeAtRandom(tree, random) {
  for (;;) {
    const [kind, change] = random.pick(Object.entries(possibleChanges(tree, random)))
    const paths = change()
    if (paths) return { kind, paths }
  }
}
