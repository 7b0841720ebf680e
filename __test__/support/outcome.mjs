/** What must be the same under every strategy: the result but for `cacheAgeMs`, or the error. */
export async function outcomeOf(search) {
  try {
    const { cacheAgeMs: _, ...result } = await search
    return { result }
  } catch ({ name, code, message, path }) {
    return { error: { name, message, ...(code && { code }), ...(path && { path }) } }
  }
}
