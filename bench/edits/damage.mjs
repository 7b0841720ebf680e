// The ways in which a patch is damaged on its way from a model.
//
// Each takes the lines of a patch, a generator of random numbers, and the paths that exist. It gives `undefined` where
// it has nothing to damage, or where what is left is a whole and consistent patch, which nobody could tell from a sound one.

const isBeginPatch = (lines) => lines[0] === '*** Begin Patch'
const isNamePair = (lines, at) => /^--- (?:a\/|\/dev\/null)/.test(lines[at]) && lines[at + 1]?.startsWith('+++ ')
const startsPart = (lines, at) => /^(?:@@ |diff --git )/.test(lines[at]) || isNamePair(lines, at)
const indexesOf = (lines, test) => [...lines.keys()].filter((at) => test(lines[at], at))
const pick = (random, choices) => (choices.length > 0 ? random.pick(choices) : undefined)

function loseSign(lines, random) {
  const at = pick(
    random,
    indexesOf(lines, (line) => /^[ +-]/.test(line)),
  )
  if (at === undefined) return undefined
  const rest = lines[at].slice(1)
  // Without line counts, a blank line is context and `+x` is an added line, whatever they were before.
  const isStillWhole = rest[0] === lines[at][0] && rest[0] !== ' '
  if (isStillWhole || (isBeginPatch(lines) && /^(?: *$|[+-])/.test(rest) && lines[at][0] !== ' ')) return undefined
  return lines.with(at, rest)
}

function cut(lines, random) {
  const at = random.int(1, lines.length - 1)
  if (isBeginPatch(lines)) return lines.slice(0, at)
  const followsHunk = /^[ +\\-]/.test(lines[at - 1]) && !isNamePair(lines, at - 2) && !isNamePair(lines, at - 1)
  const followsWholeHeader = /^(?:new file mode|new mode|rename to) /.test(lines[at - 1])
  if ((followsHunk && (startsPart(lines, at) || lines[at].startsWith('\\'))) || followsWholeHeader) return undefined
  return lines.slice(0, at)
}

function cutInFence(lines, random) {
  const left = cut(lines, random)
  return left && ['```diff', ...left, '```']
}

/** Only a file that is edited in place gets a wrong name. To add or delete another file is a whole patch. */
function misname(lines, random, paths) {
  const edits = (line, at) =>
    line.startsWith('*** Update File: ') || (isNamePair(lines, at) && line.slice(6) === lines[at + 1].slice(6))
  const at = pick(random, indexesOf(lines, edits))
  if (at === undefined || lines[at + 1].startsWith('*** Move to: ')) return undefined
  const [, start, path] = /^(\*\*\* Update File: |--- a\/)(.*)/.exec(lines[at])
  const wrong = random.pick([`${path}x`, `other/${path}`, ...paths.filter((other) => other !== path)])
  return lines.with(at, start + wrong)
}

function interrupt(lines, random) {
  const text = random.pick([
    '...',
    'And then, further down:',
    '// the rest stays the same',
    '```',
    '*** Delete: old.txt',
  ])
  return lines.toSpliced(random.int(1, lines.length - 1), 0, text)
}

function addOtherFormat(lines, random, paths) {
  if (paths.length === 0) return undefined
  const path = random.pick(paths)
  const others = isBeginPatch(lines)
    ? [[`--- a/${path}`, '+++ /dev/null', '@@ -1 +0,0 @@', '-x']]
    : [
        [`*** Delete File: ${path}`],
        ['*** Add File: added.txt', '+x'],
        [`*** Update File: ${path}`, '*** Move to: moved'],
      ]
  return [...lines, ...random.pick(others)]
}

/** `mustFail` marks the damage that asks for more than the commit did, so that even the commit's result is wrong. */
export const DAMAGES = {
  'a lost sign': { apply: loseSign },
  'a cut': { apply: cut },
  'a cut in a code fence': { apply: cutInFence },
  'a wrong name': { apply: misname },
  'prose inside': { apply: interrupt },
  'a part in the other format': { apply: addOtherFormat, mustFail: true },
}

/** The damaged text of `patch`, if `damage` gives one. */
export function damaged(patch, damage, random, files) {
  const paths = files.map(({ from }) => from).filter(Boolean)
  const lines = damage.apply(patch.split('\n').slice(0, -1), random, paths)
  return lines && `${lines.join('\n')}\n`
}
