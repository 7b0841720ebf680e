// Temporary trees of real files.

import { execFileSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { scratchFolder } from './scratch.mjs'

/** Longer than a tick of the file system's clock. The cache trusts no stamp that is younger than one. */
const CLOCK_TICK_MS = 30
let lastChange = 0

/** Resolves when all that a `Tree` has written is old enough for the cache to trust its stamps. */
export async function letStampsAge() {
  const remaining = lastChange + CLOCK_TICK_MS - Date.now()
  if (remaining > 0) await sleep(remaining)
}

/** In a tree's description, a symbolic link to `target`. */
export const link = (target) => ({ link: target })

/**
 * Makes a tree from `{ 'a.txt': 'text', 'b.bin': Buffer, 'empty/': '', alias: link('a.txt') }`, or from a list of
 * paths, which become empty files and folders. With `git`, the root is a repository.
 */
export function makeTree(files = {}, { git = false } = {}) {
  const tree = new Tree(scratchFolder())
  if (git) tree.git('init', '--template=')
  return tree.add(files)
}

export const makeRepo = (files) => makeTree(files, { git: true })

/** A description of files that all hold `content`. */
export const filesWith = (content, paths) => Object.fromEntries(paths.map((path) => [path, content]))

/** `count` results of `make`, which gets `000`, `001`, ...: numbers that sort as text. */
export function numbered(count, make) {
  return Array.from({ length: count }, (_, index) => make(String(index).padStart(Math.max(3, `${count}`.length), '0')))
}

/** Each method takes paths relative to `root`, and makes the parent folders that it needs. */
class Tree {
  constructor(root) {
    this.root = root
  }

  path(...parts) {
    return join(this.root, ...parts)
  }

  add(files) {
    const entries = Array.isArray(files) ? files.map((path) => [path, '']) : Object.entries(files)
    for (const [path, content] of entries) this.write(path, content)
    return this
  }

  /** An existing file is rewritten in place. */
  write(path, content = '') {
    const file = this.#prepare(path)
    if (path.endsWith('/')) fs.mkdirSync(file, { recursive: true })
    else if (typeof content === 'string' || content instanceof Uint8Array) fs.writeFileSync(file, content)
    else fs.symlinkSync(content.link, file)
    return this.#changed()
  }

  /** Rewrites a file and puts its mtime back, as `rsync -t` and `cp -p` do. Exact if `setMtime` set that time. */
  writeKeepingMtime(path, content) {
    const { mtimeMs } = fs.statSync(this.path(path))
    return this.write(path, content).setMtime(path, mtimeMs)
  }

  setMtime(path, milliseconds) {
    fs.utimesSync(this.path(path), milliseconds / 1000, milliseconds / 1000)
    return this.#changed()
  }

  hardLink(existing, path) {
    fs.linkSync(this.path(existing), this.#prepare(path))
    return this.#changed()
  }

  rename(from, to) {
    fs.renameSync(this.path(from), this.#prepare(to))
    return this.#changed()
  }

  remove(path) {
    fs.rmSync(this.path(path), { recursive: true, force: true })
    return this.#changed()
  }

  chmod(path, mode) {
    fs.chmodSync(this.path(path), mode)
    return this.#changed()
  }

  /** Runs git in the root, and returns what it printed. */
  git(...args) {
    const settings = ['user.name=Test', 'user.email=test@example.invalid', 'protocol.file.allow=always']
    const output = execFileSync('git', [...settings.flatMap((setting) => ['-c', setting]), ...args], {
      cwd: this.root,
      env: process.env,
      encoding: 'utf8',
      stdio: 'pipe',
    })
    this.#changed()
    return output
  }

  #prepare(path) {
    const file = this.path(path)
    fs.mkdirSync(dirname(file), { recursive: true })
    return file
  }

  #changed() {
    lastChange = Date.now()
    return this
  }
}

/** The order of every result: by UTF-8 bytes. */
export function byBytes(left, right) {
  return Buffer.compare(Buffer.from(left), Buffer.from(right))
}
