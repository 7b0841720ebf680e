import { posix } from 'node:path'
import { createToolkit, type Toolkit } from '@pi/natives/coding-agent'
import type { AutocompleteItem, AutocompleteProvider } from './host.js'

/** An unfinished `@path` or `@"a path` at the end of the text. It starts a word, so an e-mail address is not one. */
const MENTION_AT_END = /(?<=^|[\s"'=([{<`]|[^\P{P}\p{ASCII}])@(?:"[^"]*|[^\s"]*)$/u
/** pi ends an unquoted path at these: white space, quotes, `=`, and punctuation outside ASCII. */
const NEEDS_QUOTES = /[\s'=]|[^\P{P}\p{ASCII}]/u

/** Wraps pi's provider. It answers for mentions of paths in `cwd`, and leaves all else to `current`. */
export function completingMentions(current: AutocompleteProvider, cwd: string): AutocompleteProvider {
  let toolkit: Toolkit | undefined

  async function itemsFor(mention: string, signal: AbortSignal): Promise<AutocompleteItem[]> {
    try {
      toolkit ??= createToolkit({ cwd, readOnly: true })
      const matches = await toolkit.completeFileMention(mention, { signal })
      return matches.map(({ path, isDirectory }) => ({
        value: mention.startsWith('@"') || NEEDS_QUOTES.test(path) ? `@"${path}"` : `@${path}`,
        // When a label ends in a slash, pi adds no space after the completion, so that the user can go on typing.
        label: posix.basename(path) + (isDirectory ? '/' : ''),
        description: path,
      }))
    } catch {
      // The usual cause is a path outside the workspace, which pi's own provider can complete.
      return []
    }
  }

  return {
    triggerCharacters: current.triggerCharacters,
    async getSuggestions(lines, line, column, options) {
      const mention = MENTION_AT_END.exec(lines[line]?.slice(0, column) ?? '')?.[0]
      const items = mention ? await itemsFor(mention, options.signal) : []
      if (options.signal.aborted) return null
      if (mention && items.length > 0) return { items, prefix: mention }
      return current.getSuggestions(lines, line, column, options)
    },
    applyCompletion: (...args) => current.applyCompletion(...args),
    shouldTriggerFileCompletion: (...args) => current.shouldTriggerFileCompletion?.(...args) ?? true,
  }
}
