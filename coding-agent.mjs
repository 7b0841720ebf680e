// The names are spelt out for the same reason as in index.mjs.

import { createRequire } from 'node:module'

const codingAgent = createRequire(import.meta.url)('./dist/coding-agent/src/index.js')

export default codingAgent
export const {
  applyPatch,
  completeFileMention,
  createToolkit,
  deletePath,
  extractFileMentions,
  findFiles,
  formatFileMention,
  invalidateFsScanAfterDelete,
  invalidateFsScanAfterRename,
  invalidateFsScanAfterWrite,
  renamePath,
  renderFileMentions,
  replaceInFile,
  resolveFileMentions,
  searchFiles,
  tools,
  writeFile,
} = codingAgent
