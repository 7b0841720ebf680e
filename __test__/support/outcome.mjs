import { fuzzyFind, glob, grep } from '@pi/natives'

export const searches = { glob, fuzzyFind, grep }

/** What must be the same under every strategy: a search's result but for `cacheAgeMs`, or its error. */
export async function outcomeOf(operation, options) {
  try {
    const { cacheAgeMs: _, ...result } = await searches[operation](options)
    return { result }
  } catch ({ name, code, message, path }) {
    return { error: { name, message, ...(code && { code }), ...(path && { path }) } }
  }
}
