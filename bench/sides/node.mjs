// The baseline for the file caches: plain Node, which reads and computes again on every call.

import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'

export function open({ root }) {
  return {
    async readTexts(files) {
      const texts = []
      for (const name of files) texts.push(await readFile(join(root, name), 'utf8'))
      return () => digests(files, texts)
    },

    async tokenCounts(files) {
      const rows = []
      for (const name of files) rows.push([name, await countTokens(join(root, name))])
      return () => rows
    },
  }
}

/** About the cheapest thing that is worth a memo; a linter or a parser costs far more. */
export async function countTokens(file) {
  return (await readFile(file, 'utf8')).match(/\w+|[^\w\s]/g)?.length ?? 0
}

export function digests(files, texts) {
  return files.map((name, index) => [name, createHash('sha256').update(texts[index]).digest('hex')])
}
