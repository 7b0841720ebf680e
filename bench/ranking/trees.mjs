// Real projects in different naming styles. Only their names matter, so each is laid out as empty files.

import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fetchOnce, fromDebian, fromNpm, fromPypi } from '../fetch.mjs'
import { locateTree } from '../tree.mjs'
import { cacheFolder, command } from '../workspace.mjs'

const npm = (spec) => (folder) => fromNpm(spec, folder)
const pypi = (name, version) => (folder) => fromPypi(name, version, folder)

/** The ranking was tuned on the `tuning` trees alone, so the `check` trees show how well it generalises. */
export const TREES = [
  { name: 'linux-6.1', style: 'C, snake_case', role: 'tuning', fetch: () => locateTree('linux') },
  { name: 'django-5.1.4', style: 'Python, repeated names', role: 'tuning', fetch: pypi('Django', '5.1.4') },
  { name: 'react-native-0.76.5', style: 'five languages', role: 'tuning', fetch: npm('react-native@0.76.5') },
  { name: 'openjdk-17', style: 'Java, PascalCase', role: 'check', fetch: fetchJdk },
  { name: 'monaco-editor-0.52.2', style: 'JavaScript, camelCase', role: 'check', fetch: npm('monaco-editor@0.52.2') },
  { name: 'next-15.1.3', style: 'JavaScript, kebab-case', role: 'check', fetch: npm('next@15.1.3') },
]

function fetchJdk(folder) {
  command('unzip', ['-q', 'usr/lib/jvm/openjdk-17/lib/src.zip', '-d', 'tree'], fromDebian('openjdk-17-source', folder))
  return join(folder, 'tree')
}

/** A repository of the tree's file names. Hidden files and `node_modules` are left out, as finders differ on them. */
export function layOut({ name, fetch }) {
  const root = fetchOnce(join(cacheFolder('ranking'), name), (staging) => {
    const names = join(staging, 'names')
    for (const path of listFiles(fetch(staging))) {
      mkdirSync(dirname(join(names, path)), { recursive: true })
      writeFileSync(join(names, path), '')
    }
    return names
  })
  return { root, files: listFiles(root).sort() }
}

function listFiles(root, folder = '') {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .flatMap((entry) => {
      if (entry.isDirectory()) return listFiles(root, `${folder}${entry.name}/`)
      return entry.isFile() ? [folder + entry.name] : []
    })
}
