// The ways in which a model's copy of a text differs from the file.
//
// Few repositories have curly quotes or decomposed accents on many lines, so `save` first gives both versions of a file
// what the drift then loses. `send` is the drift. It leaves added lines alone where the file could not show what they
// were meant to be.

const onOldLines = (change) => (text, sign) => (sign === '+' ? text : change(text))
const eachLine = (change) => (text) => text.split('\n').map(change).join('\n')

const expandTabs = (text) => text.replace(/^\t+/, (tabs) => '    '.repeat(tabs.length))
const trimEnd = (text) => text.trimEnd()
const straighten = (text) =>
  text.replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/[–—]/g, '-').replaceAll('\u00a0', ' ')
const compose = (text) => text.normalize('NFC')

export const DRIFTS = {
  exact: {},
  'spaces for tabs': {
    save: (text) => text.replace(/^(?: {4})+/gm, (spaces) => '\t'.repeat(spaces.length / 4)),
    send: expandTabs,
  },
  'lost trailing spaces': {
    save: eachLine((line) => (line.length % 3 === 1 ? `${line}  ` : line)),
    send: onOldLines(trimEnd),
  },
  'straight for curly quotes': {
    save: (text) => text.replace(/"([^"\n]*)"/g, '“$1”').replaceAll("'", '’'),
    send: onOldLines(straighten),
  },
  'composed for decomposed accents': {
    save: (text) => text.replaceAll('re', 're\u0301'),
    send: onOldLines(compose),
  },
  'all of these, on the files as committed': {
    send: (text, sign) => onOldLines((old) => compose(straighten(trimEnd(old))))(expandTabs(text), sign),
  },
}

/** The change between the files as `save` gives them. */
export function saved(files, { save = (text) => text }) {
  return files.map((file) => ({
    ...file,
    before: file.before && save(file.before),
    after: file.after && save(file.after),
  }))
}
