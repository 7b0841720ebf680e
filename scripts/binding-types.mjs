// Writes packages/natives/src/binding.ts from the type definitions that napi derives from crates/binding.
// Usage: node scripts/binding-types.mjs [--check]

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fail, root, run } from './run.mjs'

const OUTPUT = 'packages/natives/src/binding.ts'

/** napi's macros write one line of JSON for each export. Naming a new folder makes cargo expand them again. */
function napiDefinitions() {
  const folder = mkdtempSync(join(tmpdir(), 'napi-types-'))
  try {
    const env = { ...process.env, NAPI_TYPE_DEF_TMP_FOLDER: folder }
    run('cargo', ['check', '--quiet', '--locked', '--no-default-features', '--features', 'type-def'], { env })
    const lines = readFileSync(join(folder, 'pi-natives-binding'), 'utf8').trim().split('\n')
    return lines.map((line) => JSON.parse(line)).sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)))
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const block = (doc, head, body) =>
  `${doc}export ${head} {\n${body.trim().replace(/^ *(\*?)/gm, (_, star) => (star ? '   *' : '  '))}\n}\n`

/** The binary is loaded at run time, so its functions and constructors are members of one interface, `Binding`. */
function render(definitions) {
  const [types, members] = [[], []]
  for (const { kind, name, js_doc: doc, def } of definitions) {
    if (kind === 'fn') members.push(doc + def.replace(/^(export declare )?function /, ''))
    else if (kind === 'enum' || kind === 'string_enum') types.push(block(doc, `enum ${name}`, def))
    else if (kind === 'interface') types.push(block(doc, `interface ${name}`, def))
    else if (kind === 'struct') {
      const methods = definitions.find((other) => other.kind === 'impl' && other.name === name).def
      const [constructorLine, parameters] = /^ *constructor(\(.*\))\n?/m.exec(methods)
      types.push(block(doc, `interface ${name}`, methods.replace(constructorLine, '')))
      members.push(`${name}: new ${parameters} => ${name}`)
    } else if (kind !== 'impl') fail(`${name} is a ${kind}, which this script cannot write yet`)
  }
  const header = '// Generated from crates/binding by scripts/binding-types.mjs. Do not edit.\n'
  return [header, ...types, block('', 'interface Binding', members.join('\n'))].join('\n')
}

const source = render(napiDefinitions())
if (!process.argv.includes('--check')) writeFileSync(join(root, OUTPUT), source)
else if (readFileSync(join(root, OUTPUT), 'utf8') !== source)
  fail(`${OUTPUT} is out of date. Run node scripts/binding-types.mjs`)
