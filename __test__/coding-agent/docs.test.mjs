import { testExamples } from '../support/index.mjs'

for (const page of ['coding-agent', 'editing']) {
  testExamples(`docs/${page}.md`, { 'src/greet.ts': "export const greeting = 'Helo'\r\n" })
}
