/** A command declares its flags once, and both the parser and the help are made from that. */

import { parseArgs } from 'node:util'

export enum Exit {
  Success = 0,
  NoMatch = 1,
  Error = 2,
}

export class UsageError extends Error {}

export interface Flag {
  short?: string
  /** What the help calls its value. A flag without one is a switch. */
  value?: string
  help: string
}

export interface Command<Name extends string = string> {
  summary: string
  usage: string
  flags: Record<Name, Flag>
  examples: string[]
  run(flags: Flags<Name>): Promise<Exit>
}

const HELP_FLAG = { help: { short: 'h', help: 'Show this help' } }

/** The flags of one command line, in the order given. Where they disagree, the last one wins. */
export class Flags<Name extends string = string> {
  readonly positionals: string[]
  readonly #given: [name: string, value: string][]

  constructor(given: [name: string, value: string][], positionals: string[]) {
    this.#given = given
    this.positionals = positionals
  }

  has(name: Name): boolean {
    return this.all(name).length > 0
  }

  all(name: Name): string[] {
    return this.#given.filter(([given]) => given === name).map(([, value]) => value)
  }

  text(name: Name): string | undefined {
    return this.all(name).at(-1)
  }

  /** Which of these mutually exclusive flags came last. */
  lastOf<Choice extends Name>(...choices: Choice[]): Choice | undefined {
    return this.#given.findLast(([name]) => choices.includes(name as Choice))?.[0] as Choice | undefined
  }

  count(name: Name): number | undefined {
    const text = this.text(name)
    if (text === undefined) return undefined
    if (!/^\d+$/.test(text)) throw new UsageError(`--${name} takes a whole number, not '${text}'`)
    return Number(text)
  }

  choice<Choice extends string>(name: Name, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name)
    if (text === undefined || choices.includes(text as Choice)) return text as Choice | undefined
    throw new UsageError(`--${name} takes one of ${choices.join(', ')}, not '${text}'`)
  }
}

function flagsOf(command: Command): Map<string, Flag> {
  return new Map(Object.entries({ ...command.flags, ...HELP_FLAG }))
}

export function parseFlags(command: Command, args: string[]): Flags {
  // Node loads its parser on first use, and `suggest` runs on every keystroke.
  if (args.length === 0) return new Flags([], [])
  const known = flagsOf(command)
  const options = Object.fromEntries(
    Array.from(known, ([name, { short, value }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
    ]),
  )
  // Strict mode would refuse `-e -x`, which is how grep takes a pattern that starts with a dash.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true })
  const given: [string, string][] = []
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const flag = known.get(token.name)
    if (!flag) throw new UsageError(`unknown option ${token.rawName} (an argument that starts with - goes after --)`)
    if (flag.value && token.value === undefined) throw new UsageError(`${token.rawName} needs a value: ${flag.value}`)
    if (!flag.value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`)
    given.push([token.name, token.value ?? ''])
  }
  return new Flags(given, positionals)
}

export function helpFor(command: Command): string {
  const rows = Array.from(flagsOf(command), ([name, { short, value, help }]) => ({
    spelling: `${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`,
    help,
  }))
  const width = Math.max(...rows.map(({ spelling }) => spelling.length))
  return [
    `${command.summary}\n`,
    `Usage: pi-natives ${command.usage}\n`,
    'Options:',
    ...rows.map(({ spelling, help }) => `  ${spelling.padEnd(width)}  ${help}`),
    '\nExamples:',
    ...command.examples.map((example) => `  pi-natives ${example}`),
    '',
  ].join('\n')
}
