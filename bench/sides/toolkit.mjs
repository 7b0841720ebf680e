// The toolkit that `pi-natives mcp` serves, called in process.

import { createToolkit } from '../../coding-agent.mjs'

export function open({ root }) {
  const { tools } = createToolkit({ cwd: root, readOnly: true })
  return {
    async callTool(name, input) {
      await tools.find((tool) => tool.name === name).run(input)
    },
  }
}
