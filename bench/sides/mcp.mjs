// `pi-natives mcp`, called through the official client.

import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { COMMAND } from './spawned.mjs'

export async function open({ root }) {
  const client = new Client({ name: 'benchmark', version: '1.0.0' })
  await client.connect(new StdioClientTransport({ command: process.execPath, args: [COMMAND, 'mcp', root] }))

  return {
    async callTool(name, input) {
      const { isError, content } = await client.callTool({ name, arguments: input })
      if (isError) throw new Error(content[0].text)
    },

    async toolListBytes() {
      const { tools } = await client.listTools()
      return () => Buffer.byteLength(JSON.stringify({ tools }))
    },
  }
}
