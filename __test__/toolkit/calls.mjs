// Calls a toolkit's tools as a host would.

import { createToolkit } from '@pi/natives/coding-agent'

/** A toolkit for `tree`, with a method for each of its tools. */
export function toolkitFor(tree, options = {}) {
  const toolkit = createToolkit({ cwd: tree.root, ...options })
  return { ...toolkit, ...Object.fromEntries(toolkit.tools.map(({ name, run }) => [name, run])) }
}

/** An answer without its closing line. */
export const body = (text) => text.replace(/\n\[.*\]$/, '')
