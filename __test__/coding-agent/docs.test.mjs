import { testExamples } from '../support/index.mjs'

testExamples('docs/coding-agent.md', { 'src/greet.ts': "export const greeting = 'Helo'\r\n" })
