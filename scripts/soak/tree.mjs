// The soak's tree, and changes to it. All names come from fixed sets, so the tree stays about one size.

import * as fs from 'node:fs'
import { dirname, join } from 'node:path'

export const WORDS = ['apricot', 'bramble', 'cypress', 'dogwood', 'fuchsia', 'juniper', 'larches', 'mallows']
export const AREAS = ['app', 'lib', 'test', 'tools']
/** Nothing changes this file, so a search of the root must find it however busy the rest is. */
export const STEADY_FILE = 'steady/landmark.md'
export const STEADY_TEXT = 'the one landmark'

const EXTENSIONS = ['ts', 'rs', 'md', 'log']
const RULES = ['*.log', '!apricot.log', 'part1/', '/part2', 'cypress.*', '**/unit3/*.md', '!*.ts']
const OLD_MTIME = 1e9

const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`)
const under = (parents, names) => parents.flatMap((parent) => names.map((name) => `${parent}/${name}`))
export const PARTS = under(AREAS, numbered('part', 8))
export const UNITS = under(PARTS, [...numbered('unit', 4), '.hidden'])
const NAMES = WORDS.flatMap((word) => EXTENSIONS.map((extension) => `${word}.${extension}`))

export class Tree {
  #root
  #random

  constructor(root, random) {
    this.#root = root
    this.#random = random
  }

  plant() {
    this.#write(STEADY_FILE, `${STEADY_TEXT}\n`)
    for (const unit of UNITS) this.#fill(unit)
  }

  change() {
    const { pick, list, chance } = this.#random
    const path = (name) => join(this.#root, name)
    const file = () => `${pick(UNITS)}/${pick(NAMES)}`
    const remove = (name) => fs.rmSync(path(name), { recursive: true, force: true })
    const changes = {
      write: () => this.#write(file(), this.#text()),
      append: () => fs.appendFileSync(path(file()), `${pick(WORDS)}\n`),
      remove: () => remove(file()),
      rename: () => fs.renameSync(path(file()), path(file())),
      makeBinary: () => chance(0.1) && this.#write(file(), `\0${this.#text()}`),
      saveWithOldMtime: () => {
        this.#write('spare', this.#text())
        fs.utimesSync(path('spare'), OLD_MTIME, OLD_MTIME)
        fs.renameSync(path('spare'), path(file()))
      },
      removeFolder: () => chance(0.1) && remove(pick(pick([PARTS, UNITS, UNITS]))),
      fillFolder: () => chance(0.6) && this.#fill(pick(UNITS)),
      swapFolders: () => {
        const [one, other] = [pick(PARTS), pick(PARTS)].map(path)
        if (one === other || !fs.existsSync(one) || !fs.existsSync(other)) return
        fs.renameSync(one, path('aside'))
        fs.renameSync(other, one)
        fs.renameSync(path('aside'), other)
      },
      writeRules: () => {
        const rules = list(0, 2, () => `${pick(RULES)}\n`).join('')
        if (chance(0.3)) this.#write(`${pick(['.', ...AREAS, ...PARTS])}/.gitignore`, rules)
      },
      link: () => {
        const link = `${pick(AREAS)}/link`
        remove(link)
        fs.symlinkSync(path(pick(pick([PARTS, UNITS, ['.']]))), path(link), 'junction')
      },
    }
    try {
      pick(Object.values(changes))()
    } catch (error) {
      // A name picked at random may be one that an earlier change removed.
      if (error.code !== 'ENOENT') throw error
    }
  }

  #fill(unit) {
    for (const name of NAMES) if (this.#random.chance(0.4)) this.#write(`${unit}/${name}`, this.#text())
  }

  /** Each file has only a few of the words, so that grep's signatures can rule it out. */
  #text() {
    const { pick, list, int } = this.#random
    const words = list(1, 2, () => pick(WORDS))
    return list(1, 20, () => `const ${pick(words)}_${int(100, 999)} = ${int(0, 1e9)}\n`).join('')
  }

  #write(name, content) {
    const file = join(this.#root, name)
    fs.mkdirSync(dirname(file), { recursive: true })
    fs.writeFileSync(file, content)
  }
}
