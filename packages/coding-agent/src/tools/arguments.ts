/**
 * Turns what a model sent into the arguments of a tool. Models are trained on other agents' tools, so they send those
 * tools' argument names, and numbers and booleans as strings. Each has one plain meaning, and refusing it costs a turn.
 */

export type PropertySchema = {
  /** The pair means one string or several. */
  type: 'string' | 'boolean' | 'integer' | ['string', 'array']
  items?: { type: 'string' }
  description: string
  enum?: string[]
  minimum?: number
}

export type InputSchema = {
  type: 'object'
  properties: Record<string, PropertySchema>
  required: string[]
  additionalProperties: false
}

/** @internal */
export interface Signature {
  name: string
  inputSchema: InputSchema
  /** Arguments that are taken but not advertised, because every byte of the schema is paid for in each request. */
  unlisted: Record<string, PropertySchema['type']>
}

type Arguments = Record<string, unknown>

const GLOB_ALIASES = ['globs', 'glob_pattern', 'include', 'include_pattern', 'file_pattern']

/**
 * Other names of our arguments. Case, `_` and `-` do not matter in these, nor in our own names. A name that is listed
 * twice means the first of those arguments that the tool has.
 */
const ALIASES: Record<string, string[]> = {
  path: ['paths', 'file', 'file_path', 'file_name', 'absolute_path', 'target_file', 'dir', 'dir_path', 'directory'],
  glob: GLOB_ALIASES,
  pattern: ['query', 'regex', 'name', 'glob', ...GLOB_ALIASES],
  exclude: ['ignore', 'exclude_pattern', 'exclude_patterns'],
  mode: ['output_mode'],
  limit: ['head_limit', 'max_results', 'max_count'],
  offset: ['start_line'],
  ignoreCase: ['case_insensitive'],
  literal: ['fixed_strings'],
  gitignore: ['respect_git_ignore'],
  context: ['context_lines'],
  contextBefore: ['before', 'before_context'],
  contextAfter: ['after', 'after_context'],
  content: ['contents', 'text', 'file_text'],
  oldText: ['old', 'old_string', 'old_str', 'search'],
  newText: ['new', 'new_string', 'new_str', 'replace'],
  all: ['replace_all'],
  patch: ['input', 'diff', 'patch_text'],
  from: ['source', 'src', 'path', 'old_path'],
  to: ['destination', 'dest', 'dst', 'new_path'],
}

/** Boolean arguments of other tools that mean the opposite of one of ours. */
const OPPOSITES: Record<string, string> = { casesensitive: 'ignoreCase', noignore: 'gitignore' }

/** grep's flags, in which case does matter. */
const FLAGS: Record<string, string> = {
  '-i': 'ignoreCase',
  '-w': 'word',
  '-F': 'literal',
  '-A': 'contextAfter',
  '-B': 'contextBefore',
  '-C': 'context',
}

/** Lines are always numbered, and the others are remarks for the user. */
const WITHOUT_EFFECT = ['n', 'linenumbers', 'description', 'explanation']

/**
 * Gives each argument its own name and type, and drops those that are `null`. An unknown argument is refused.
 * @internal
 */
export function normalizeArguments(input: unknown, signature: Signature): Arguments {
  const { name: tool, inputSchema, unlisted } = signature
  const given = typeof input === 'string' ? parseJson(input) : input
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new TypeError(`The input of ${tool} must be an object`)
  }
  const { properties } = inputSchema
  const names = [...Object.keys(properties), ...Object.keys(unlisted)]
  const result: Arguments = {}
  for (const [sent, value] of Object.entries(given)) {
    if (value === null || value === undefined || WITHOUT_EFFECT.includes(nameKey(sent))) continue
    const name = ownName(sent, names)
    if (name === undefined) {
      throw new TypeError(`${tool} has no argument ${sent}; it takes ${Object.keys(properties).join(', ')}`)
    }
    let converted = convert(value, properties[name] ?? { type: unlisted[name] })
    if (OPPOSITES[nameKey(sent)] === name && typeof converted === 'boolean') converted = !converted
    // Models that must fill in every argument send an empty string for one that they do not need.
    if (converted === '' && !inputSchema.required.includes(name)) continue
    if (name in result && JSON.stringify(result[name]) !== JSON.stringify(converted)) {
      throw new TypeError(`${tool} got two values for ${name}, one of them as ${sent}`)
    }
    result[name] = converted
  }
  // In other tools, a limit of 0 means no limit. The budget of bytes still applies.
  if (result.limit === 0) result.limit = Infinity
  return result
}

function ownName(sent: string, names: string[]): string | undefined {
  const key = nameKey(sent)
  return (
    names.find((name) => nameKey(name) === key || FLAGS[sent] === name || OPPOSITES[key] === name) ??
    Object.keys(ALIASES).find((name) => names.includes(name) && ALIASES[name]?.map(nameKey).includes(key))
  )
}

function nameKey(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase()
}

/** A value that has no plain meaning is returned as it is, for the tool's own checks to refuse. */
function convert(value: unknown, { type, enum: choices }: Partial<PropertySchema>): unknown {
  const text = typeof value === 'string' ? value.trim() : undefined
  if (type === 'integer') return text !== undefined && /^-?\d+(?:\.0*)?$/.test(text) ? Number(text) : value
  if (type === 'boolean') {
    const spelled = (text ?? String(value)).toLowerCase()
    return ['true', '1'].includes(spelled) || (['false', '0'].includes(spelled) ? false : value)
  }
  if (choices && text) return choices.find((choice) => nameKey(choice).startsWith(nameKey(text))) ?? value
  if (type === 'string') return value
  const list = text?.startsWith('["') ? parseJson(text) : value
  return Array.isArray(list) && list.length <= 1 ? (list[0] ?? '') : list
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return text
  }
}
