// This package and pi, which take the same calls.

import { createRequire } from 'node:module'
import { join } from 'node:path'
import { countTokens, digests } from './node.mjs'

export function open({ file, root: path }) {
  const natives = createRequire(import.meta.url)(file)
  let memo

  return {
    async glob(options) {
      const { matches } = await natives.glob({ path, ...options })
      return () => (options.sortByMtime ? newestRows(matches) : matches.map((match) => [match.path]))
    },

    async concurrentGlobs(count, options) {
      const results = await Promise.all(Array.from({ length: count }, () => natives.glob({ path, ...options })))
      return () => results.flatMap(({ matches }, call) => matches.map((match) => [match.path, call]))
    },

    async fuzzyFind(options) {
      await natives.fuzzyFind({ path, maxResults: 100, ...options })
    },

    async mention(text) {
      for (let typed = 1; typed <= text.length; typed++) {
        await natives.fuzzyFind({ path, query: text.slice(0, typed), hidden: true, maxResults: 20, cache: true })
      }
    },

    async grep({ folder = '', ...options }) {
      const { matches } = await natives.grep({ path: join(path, folder), ...options })
      return () => matches.map((match) => [folder ? `${folder}/${match.path}` : match.path, match.lineNumber])
    },

    invalidate(changed) {
      natives.invalidateFsScanCache(changed ?? undefined)
    },

    cachedBytes: () => () => natives.fsScanCacheStats().bytes,

    async readTexts(files) {
      const texts = []
      for (const name of files) texts.push((await natives.readText(join(path, name))).text)
      return () => digests(files, texts)
    },

    async tokenCounts(files) {
      memo ??= new natives.FileMemo({ name: 'tokens' })
      const rows = []
      for (const name of files) rows.push([name, await memo.getOrCompute(join(path, name), countTokens)])
      return () => rows
    },
  }
}

/** The limit may cut through files of one age, and any of those is right: they are compared by their age alone. */
function newestRows(matches) {
  const ages = matches.map(({ mtime }) => Math.floor(mtime))
  return matches.map(({ path }, rank) => (ages[rank] === ages.at(-1) ? ['', `${ages[rank]}, row ${rank}`] : [path]))
}
