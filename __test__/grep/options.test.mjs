// Which files grep reads, its modes, and its limits on rows.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { GrepOutputMode, grep } from '@pi/natives'
import {
  filesWith,
  grepIn,
  grepLines,
  grepPaths,
  linesOf,
  makeTree,
  measure,
  numbered,
  pathsOf,
  withCwd,
} from '../support/index.mjs'

const tree = makeTree({
  a: 'hit 1\nmiss\nhit 2 hit\nhit 3\n',
  b: 'miss\n',
  c: 'hit 4\n',
  'd/e': 'miss\nhit 5\nhit 6',
  f: '',
})
const ROWS = ['a:1:hit 1', 'a:3:hit 2 hit', 'a:4:hit 3', 'c:1:hit 4', 'd/e:2:hit 5', 'd/e:3:hit 6']
const countsOf = ({ totalMatches, filesWithMatches, filesSearched }) => [totalMatches, filesWithMatches, filesSearched]
const WHOLE = { filesWithMatches: 3, filesSearched: 5, limitReached: false, skipped: [] }

describe('mode', () => {
  test('content gives a row for each matching line, with no field that was not asked for', async () => {
    const { matches, ...rest } = await grepIn(tree, 'hit')
    assert.deepEqual(linesOf({ matches }), ROWS)
    assert.deepEqual(matches[0], { path: 'a', lineNumber: 1, line: 'hit 1' })
    assert.deepEqual(rest, { ...WHOLE, totalMatches: 6 })
  })

  test('count gives the matching lines of each file that has some', async () => {
    const matches = Object.entries({ a: 3, c: 1, 'd/e': 2 }).map(([path, matchCount]) => ({
      path,
      lineNumber: 0,
      line: '',
      matchCount,
    }))
    assert.deepEqual(await grepIn(tree, 'hit', { mode: 'count', context: 1 }), { ...WHOLE, matches, totalMatches: 6 })
  })

  test('filesWithMatches gives, and counts, files', async () => {
    const matches = ['a', 'c', 'd/e'].map((path) => ({ path, lineNumber: 0, line: '' }))
    assert.deepEqual(await grepIn(tree, 'hit', { mode: 'filesWithMatches', context: 1 }), {
      ...WHOLE,
      matches,
      totalMatches: 3,
    })
  })

  test('GrepOutputMode holds the plain strings', () => {
    assert.deepEqual(
      { ...GrepOutputMode },
      { Content: 'content', Count: 'count', FilesWithMatches: 'filesWithMatches' },
    )
  })

  test('files that hold no match still count as searched', async () => {
    assert.deepEqual(countsOf(await grepIn(tree, 'absent')), [0, 0, 5])
  })
})

describe('offset and maxCount', () => {
  test('give every window of the rows, and limitReached only if a row follows', async () => {
    for (let offset = 0; offset <= 7; offset++) {
      for (const maxCount of [0, 1, 2, 6]) {
        const result = await grepIn(tree, 'hit', { offset, maxCount })
        assert.deepEqual(
          { offset, maxCount, rows: linesOf(result), limitReached: result.limitReached },
          {
            offset,
            maxCount,
            rows: ROWS.slice(offset, offset + maxCount),
            limitReached: offset + maxCount < ROWS.length,
          },
        )
      }
    }
  })

  test('when maxCount stops the search, the counts cover whole files up to the last row', async () => {
    assert.deepEqual(countsOf(await grepIn(tree, 'hit', { maxCount: 1 })), [3, 1, 1])
    assert.deepEqual(countsOf(await grepIn(tree, 'hit', { maxCount: 4 })), [4, 2, 3])
    assert.deepEqual(countsOf(await grepIn(tree, 'hit', { offset: 3, maxCount: 2 })), [6, 3, 4])
    assert.deepEqual(countsOf(await grepIn(tree, 'hit', { maxCount: 6 })), [6, 3, 5])
    assert.deepEqual(countsOf(await grepIn(tree, 'hit', { offset: 5 })), [6, 3, 5])
  })

  test('count files outside content mode', async () => {
    for (const mode of ['count', 'filesWithMatches']) {
      const middle = await grepIn(tree, 'hit', { mode, offset: 1, maxCount: 1 })
      assert.deepEqual([pathsOf(middle), middle.limitReached], [['c'], true])
      const end = await grepIn(tree, 'hit', { mode, offset: 1, maxCount: 2 })
      assert.deepEqual([pathsOf(end), end.limitReached], [['c', 'd/e'], false])
    }
  })

  test('give the first rows in path order, however the threads finish, and stop reading', async () => {
    const names = numbered(2000, (n) => `d${n.slice(0, 3)}/f${n}`)
    const many = makeTree({ a: `${'slow filler\n'.repeat(200_000)}hit\n`, ...filesWith('hit\n', names) })
    assert.deepEqual(await grepPaths(many, 'hit', { maxCount: 50 }), ['a', ...names.slice(0, 49)])
    const { filesRead } = await measure(() => grep({ path: many.root, pattern: 'hit', maxCount: 5, exclude: 'a' }))
    assert.ok(filesRead < 1000, `${filesRead} files were read`)
  })
})

describe('maxCountPerFile', () => {
  test('keeps the first rows of each file, and sets limitReached only if it cut one', async () => {
    const cut = await grepIn(tree, 'hit', { maxCountPerFile: 1 })
    assert.deepEqual([linesOf(cut), cut.limitReached], [[ROWS[0], ROWS[3], ROWS[4]], true])
    const whole = await grepIn(tree, 'hit', { maxCountPerFile: 3 })
    assert.deepEqual([linesOf(whole), whole.limitReached], [ROWS, false])
  })

  test('comes before offset and maxCount', async () => {
    assert.deepEqual(await grepLines(tree, 'hit', { maxCountPerFile: 2, offset: 1, maxCount: 2 }), [ROWS[1], ROWS[3]])
  })
})

describe('glob and type', () => {
  const names = ['.rc.js', 'Makefile', 'a.js', 'a.rs', 'a.test.js', 'src/b.jsx', 'src/b.ts', 'src/c.tsx', 'src/d.py']
  const mixed = makeTree(filesWith('text', names))
  for (const [options, expected] of [
    [{ glob: '*.js' }, ['.rc.js', 'a.js', 'a.test.js']],
    [{ glob: '*.js', hidden: false }, ['a.js', 'a.test.js']],
    [{ glob: ['*.rs', 'src/*.ts'] }, ['a.rs', 'src/b.ts']],
    [{ glob: ['a.*', '!*.test.*'] }, ['a.js', 'a.rs']],
    [{ glob: ['!src', '!*.js'] }, ['Makefile', 'a.rs']],
    [{ glob: '', type: '' }, names],
    [{ glob: 'src/' }, names.filter((name) => name.startsWith('src/'))],
    [{ glob: [] }, names],
    [{ type: 'js' }, ['.rc.js', 'a.js', 'a.test.js', 'src/b.jsx']],
    [{ type: 'ts' }, ['src/b.ts', 'src/c.tsx']],
    [{ type: 'rust' }, ['a.rs']],
    [{ type: 'rs' }, ['a.rs']],
    [{ type: 'python' }, ['src/d.py']],
    [{ type: 'make' }, ['Makefile']],
    [{ type: 'tsx', glob: 'c.*' }, ['src/c.tsx']],
    [{ type: 'js', glob: 'src/**' }, ['src/b.jsx']],
  ]) {
    test(JSON.stringify(options), async () => {
      const result = await grepIn(mixed, 'text', options)
      assert.deepEqual([pathsOf(result), result.filesSearched], [expected, expected.length])
    })
  }
})

describe('a path that names a file', () => {
  test('gives rows with its absolute path', async () => {
    const expected = {
      ...WHOLE,
      matches: [{ path: tree.path('c'), lineNumber: 1, line: 'hit 4' }],
      totalMatches: 1,
      filesWithMatches: 1,
      filesSearched: 1,
    }
    assert.deepEqual(await grepIn(tree, 'hit', { path: tree.path('c') }), expected)
    await withCwd(tree.path('d'), async () => assert.deepEqual(await grepIn(tree, 'hit', { path: '../c' }), expected))
  })

  test('obeys the limits on rows, and lists no folder', async () => {
    const options = { path: tree.path('a'), pattern: 'hit', offset: 1, maxCount: 1 }
    const { result, directoriesListed } = await measure(() => grep(options))
    assert.deepEqual([result.matches[0].lineNumber, result.limitReached, directoriesListed], [3, true, 0])
  })

  test('is searched even if it is hidden, or outside the glob', async () => {
    const path = makeTree({ '.env': 'hit' }).path('.env')
    assert.deepEqual(await grepPaths(tree, 'hit', { path, hidden: false, glob: '*.ts' }), [path])
  })
})
