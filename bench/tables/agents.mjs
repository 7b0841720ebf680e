import { formatAmount } from '../report.mjs'
import { createScratchFolder } from '../scratch.mjs'
import { generateWorkload } from '../workload.mjs'
import { cacheFolder } from '../workspace.mjs'

const SEARCHES = 50

export const title = 'I. The MCP server and suggest'
export const trees = ['django']

export async function* rows(session) {
  yield* server(session)
  await session.cleanUp()
  yield* suggest(session)
}

async function* server(session) {
  const { root, paths, queries } = session
  const overMcp = session.side('ours', { adapter: 'mcp' })

  const name = 'time that MCP adds to a `search_files` call'
  if (session.begin(name)) {
    const calls = generateWorkload({ root, paths, extension: queries.commonExtension }, SEARCHES).map((search) => [
      'callTool',
      'search_files',
      { pattern: search.pattern, path: search.paths ?? search.within },
    ])
    const sides = [overMcp, session.side('inProcess', { adapter: 'toolkit' })]
    const { ours, peers } = await session.race({ sides, calls, compareRows: false })
    yield overheadRow(name, ours / SEARCHES, peers.inProcess / SEARCHES, 2)
  }

  const listName = "size of the read-only server's tool list"
  if (session.begin(listName)) {
    yield { name: listName, unit: 'kB', ours: (await overMcp.ask('toolListBytes')) / 1000, atMost: 5 }
  }
}

async function* suggest(session) {
  const name = 'time that `suggest` adds to starting Node'
  if (!session.begin(name)) return
  const policy = { FS_SCAN_CACHE_DIR: createScratchFolder(cacheFolder()) }
  const sides = [
    session.side('ours', { adapter: 'suggest' }, policy),
    session.side('node', { adapter: 'suggest', isBaseline: true }),
  ]
  const calls = [['suggest', session.queries.fuzzy[1]]]
  const { ours, peers } = await session.race({ sides, calls, compareRows: false })
  yield overheadRow(name, ours, peers.node, 30)
}

function overheadRow(name, total, baseline, atMost) {
  const note = `${formatAmount(total, 'ms')} against ${formatAmount(baseline, 'ms')}`
  return { name, unit: 'ms', ours: total - baseline, atMost, note }
}
