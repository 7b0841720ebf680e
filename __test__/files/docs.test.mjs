import { testExamples } from '../support/index.mjs'

const FILES = { 'notes.txt': 'one\ntwo\nthree\n', 'src/a.ts': 'let a\n', 'src/b.ts': 'let b\n' }

for (const page of ['files', 'disk-format']) testExamples(`docs/${page}.md`, FILES)
