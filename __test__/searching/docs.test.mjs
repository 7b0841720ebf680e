import { testExamples } from '../support/index.mjs'

/** The tree that `docs/searching.md` shows. */
const FILES = {
  '.github/ci.yml': 'on: push\n',
  '.gitignore': 'dist/\n',
  'README.md': '# Profiles\n',
  'app/[locale]/page.tsx': 'export default () => null\n',
  'dist/main.js': 'loadProfile(1)\n',
  'logo.png': '\x89PNG\0\0',
  'node_modules/left-pad/index.js': 'module.exports = {}\n',
  'src/main.ts': "import { loadProfile } from './user/profile.js'\nloadProfile(1)\n",
  'src/user/profile.test.ts': 'loadProfile(0)\n',
  'src/user/profile.ts': '// TODO: cache it\nexport function loadProfile(id) {\n  return users.get(id)\n}\n',
}

testExamples('README.md', FILES)
for (const page of ['searching', 'glob', 'fuzzy-find', 'grep', 'cache', 'migrating']) {
  testExamples(`docs/${page}.md`, FILES)
}
