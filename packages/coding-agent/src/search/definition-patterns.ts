/**
 * How a line that defines a name looks in the common languages. These are heuristics that only order results, so a
 * wrong guess hides nothing. Both JavaScript and the addon run them: they use no look-around, and `\b` only after
 * `NAME`, which stands for the names that are searched for.
 */

export interface Language {
  extensions: string[]
  /** Functions, types, macros and top-level values. */
  definitions: string[]
  /** Prototypes, fields, enum members and variables. They rank first only among the files that define nothing. */
  declarations: string[]
}

const r = String.raw

const JS_MODIFIER = r`(?:(?:export|default|declare|abstract|async|const)\s+)`
const JS_MEMBER = r`^\s+(?:(?:public|private|protected|static|override|abstract|readonly|async|get|set)\s+)`
const RUST_MODIFIERS = r`^\s*(?:(?:pub(?:\([^)]*\))?|default|const|async|unsafe|safe|extern(?:\s+"[^"]*")?)\s+)*`

/** A return type or a variable's type, at the start of a line. */
const C_TYPE = r`^\w[\w\s*&:<>,()]*[\s*&:]`
const C_DEFINITIONS = [
  r`^\s*#\s*define\s+NAME\b`,
  r`^\s*(?:typedef\s+)?(?:struct|union|enum|class|namespace)\s+(?:\w+\s+)?NAME\s*(?:[{:]|final|/[*/]|$)`,
  r`^(?:typedef\s.*[\s*]|\}[\w\s()]*)NAME\s*[;\[]`,
  r`^typedef\s[^(]*(?:\(\s*\*?\s*NAME\s*\)|[\s*]NAME)\s*\(`,
  r`${C_TYPE}NAME(?:\[[^\]]*\])*(?:\s+\w+)?\s*=`,
]
const C_DECLARATIONS = [r`${C_TYPE}NAME\s*[(;\[]`, r`^\s+NAME\s*(?:=[^;]*|,\s*(?:/[*/].*)?)?$`]

export const LANGUAGES: Language[] = [
  {
    extensions: ['py', 'pyi', 'pyx'],
    definitions: [r`^\s*(?:async\s+)?(?:def|class)\s+NAME\b`, r`^(?:type\s+)?NAME\s*(?::[^=]+)?=[^=]`],
    declarations: [r`^\s+(?:self\.)?NAME(?::[^=]+)? = `],
  },
  {
    extensions: ['js', 'jsx', 'mjs', 'cjs', 'ts', 'tsx', 'mts', 'cts', 'vue', 'svelte'],
    definitions: [
      r`^\s*${JS_MODIFIER}*(?:function[\s*]+|(?:class|interface|enum|namespace)\s+)NAME\b`,
      r`^\s*${JS_MODIFIER}*type\s+NAME\s*[<=]`,
      r`^(?:\s*${JS_MODIFIER}+)?(?:const|let|var)\s+NAME\b`,
      r`${JS_MEMBER}*[*#]?NAME(?:<.*>)?\([^'"\x60]*\)(?::.*)?\s*\{$`,
      r`${JS_MEMBER}+[*#]?NAME\s*[<(]`,
      r`^\s*(?:(?:const|let|var)\s+|[\w.]+\.)?NAME\s*=\s*(?:async\s*)?(?:function|(?:\(.*\)|\w+)(?::.*)?\s*=>)`,
    ],
    declarations: [r`^\s+(?:const|let|var)\s+NAME\b`, r`${JS_MEMBER}*NAME\??(?::|\s=|\(.*\):)`],
  },
  {
    extensions: ['rs'],
    definitions: [
      r`${RUST_MODIFIERS}(?:fn|struct|enum|union|trait|type|const|static(?:\s+mut)?|macro_rules!)\s+NAME\b`,
    ],
    declarations: [r`${RUST_MODIFIERS}mod\s+NAME\b`, r`^\s+(?:pub\S*\s+)?NAME(?::\s|,$|\s=)`],
  },
  {
    extensions: ['go'],
    definitions: [
      r`^(?:func(?:\s*\([^)]*\))?|type|var|const)\s+NAME\b`,
      r`^\tNAME(?:\[.*\])?\s+(?:struct|interface)\s*\{`,
    ],
    declarations: [r`^\tNAME(?:$|\s+[\w*\[=/])`],
  },
  {
    extensions: ['c', 'cc', 'cpp', 'cxx', 'm', 'mm', 'cu'],
    definitions: [...C_DEFINITIONS, r`(?:${C_TYPE}|^)NAME\s*\((?:[^;]*$|.*\{)`],
    declarations: C_DECLARATIONS,
  },
  {
    // In a header, a signature that goes on to the next line is most often a prototype.
    extensions: ['h', 'hh', 'hpp', 'hxx'],
    definitions: [
      ...C_DEFINITIONS,
      r`^(?:static|inline|constexpr|template)\s(?:[^=]*[\s*&])?NAME\s*\([^;]*$`,
      r`(?:${C_TYPE}|^)NAME\s*\(.*(?:\{.*|\)\s*)$`,
    ],
    declarations: [...C_DECLARATIONS, r`^NAME\s*\(`],
  },
  {
    extensions: 'java kt kts scala cs swift dart php rb lua pl pm ex exs zig sh bash zsh proto'.split(' '),
    definitions: [
      r`^\s*(?:[\w@]+\s+)*(?:class|interface|enum|record|struct|trait|object|protocol|module|typealias|message)\s+NAME\b`,
      r`^\s*(?:[\w@]+\s+)*(?:fun|func|function|fn|sub|def|defp|defmodule|defmacro)\s+(?:<.*>\s*)?(?:[\w.]+[.:])?NAME\b`,
      r`^\s*(?:public|private|protected|internal|static|override)\s[^=(]*\sNAME\s*(?:<.*>)?[({]`,
      r`^NAME\s*\(\)\s*\{`,
    ],
    declarations: [r`^\s*(?:\w+\s+)*(?:val|var|let|const|final|readonly)\s(?:[^=(]*\s)?NAME\b`, r`^\s*NAME\s*=[^=]`],
  },
]

/** A line that only gives a local name to what another file defines. */
export const IMPORT = /=\s*(?:require|await import)\(|^extern\s[^"]/
