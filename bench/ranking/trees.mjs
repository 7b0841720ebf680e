// Real projects in different naming styles. Only their names matter, so each is laid out as empty files.

import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { locateTree } from '../tree.mjs'
import { cacheFolder, command, progress } from '../workspace.mjs'

/** `fetch` works in an empty folder and returns the project's root. Only failures on `tuning` trees were studied. */
export const TREES = [
  { name: 'linux-6.1', style: 'C, snake_case', role: 'tuning', fetch: () => locateTree() },
  { name: 'django-5.1.4', style: 'Python, repeated names', role: 'tuning', fetch: fromPypi('Django', '5.1.4') },
  { name: 'react-native-0.76.5', style: 'five languages', role: 'tuning', fetch: fromNpm('react-native@0.76.5') },
  { name: 'openjdk-17', style: 'Java, PascalCase', role: 'check', fetch: fetchJdk },
  {
    name: 'monaco-editor-0.52.2',
    style: 'JavaScript, camelCase',
    role: 'check',
    fetch: fromNpm('monaco-editor@0.52.2'),
  },
  { name: 'next-15.1.3', style: 'JavaScript, kebab-case', role: 'check', fetch: fromNpm('next@15.1.3') },
]

function fromNpm(spec) {
  return (folder) => {
    command('npm', ['pack', '--ignore-scripts', spec], folder)
    return untar(folder)
  }
}

function fromPypi(name, version) {
  return (folder) => {
    command('python3', ['-m', 'pip', 'download', '--no-deps', '--no-binary', name, `${name}==${version}`], folder)
    return untar(folder)
  }
}

function untar(folder) {
  const [archive] = readdirSync(folder)
  mkdirSync(join(folder, 'tree'))
  command('tar', ['-xf', archive, '-C', 'tree', '--strip-components=1', '--no-same-owner'], folder)
  return join(folder, 'tree')
}

function fetchJdk(folder) {
  command('apt-get', ['download', 'openjdk-17-source'], folder)
  command('dpkg-deb', ['--extract', readdirSync(folder)[0], '.'], folder)
  command('unzip', ['-q', 'usr/lib/jvm/openjdk-17/lib/src.zip', '-d', 'tree'], folder)
  return join(folder, 'tree')
}

/** A repository of the tree's files, fetched on first use. It has nothing that one finder would skip and not another. */
export function layOut({ name, fetch }) {
  const root = join(cacheFolder('ranking'), name)
  if (!existsSync(root)) {
    progress(`Fetching ${name} into ${root}`)
    const staging = mkdtempSync(`${root}-`)
    try {
      const names = join(staging, 'names')
      for (const path of listFiles(fetch(staging))) {
        mkdirSync(dirname(join(names, path)), { recursive: true })
        writeFileSync(join(names, path), '')
      }
      command('git', ['init', '--quiet'], names)
      renameSync(names, root)
    } finally {
      rmSync(staging, { recursive: true, force: true })
    }
  }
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
