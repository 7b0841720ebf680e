// Checks the package's types and its package.json with the tools that its users have.

import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { installOutside, readJson, root, run, writeJson } from '../run.mjs'

const TOOLS = ['publint@0.3.25', '@arethetypeswrong/cli@0.18.5', 'typescript@5.9.3']

const STRICT = { strict: true, exactOptionalPropertyTypes: true, skipLibCheck: false, noEmit: true, target: 'es2022' }
const RESOLUTIONS = [
  { files: ['types.cts', 'types.mts'], options: { module: 'node16', moduleResolution: 'node16' } },
  { files: ['types.ts'], options: { module: 'esnext', moduleResolution: 'bundler', verbatimModuleSyntax: true } },
]
/** The types use `AbortSignal`, which comes from either the `dom` library or `@types/node`. */
const GLOBALS = [
  { lib: ['es2022', 'dom'], types: [] },
  { lib: ['es2022'], types: ['node'], typeRoots: [join(root, 'node_modules', '@types')] },
]

let tools

function binOf(project, name, command) {
  const folder = join(project, 'node_modules', name)
  return join(folder, readJson(folder, 'package.json').bin[command])
}

function runTool(name, command, args) {
  tools ??= installOutside(['--ignore-scripts', ...TOOLS])
  run(process.execPath, [binOf(tools, name, command), ...args], { capture: true })
}

/** With the checkout's TypeScript and with version 5, under each resolution, with and without `@types/node`. */
export function compileConsumer(project) {
  for (const copy of ['types.cts', 'types.mts']) copyFileSync(join(project, 'types.ts'), join(project, copy))
  for (const { files, options } of RESOLUTIONS) {
    for (const globals of GLOBALS) {
      writeJson(join(project, 'tsconfig.json'), { files, compilerOptions: { ...STRICT, ...options, ...globals } })
      run(process.execPath, [binOf(root, 'typescript', 'tsc'), '--project', project])
      runTool('typescript', 'tsc', ['--project', project, '--skipDefaultLibCheck'])
    }
  }
}

export function lintTarball(tarball) {
  runTool('publint', 'publint', ['run', '--strict', tarball])
  runTool('@arethetypeswrong/cli', 'attw', ['--no-definitely-typed', tarball])
}
