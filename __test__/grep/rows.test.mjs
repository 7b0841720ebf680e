// What a row holds: context, ranges and cut lines.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { grepIn, makeTree } from '../support/index.mjs'

const rowsOf = async (text, pattern, options) => (await grepIn(makeTree({ f: text }), pattern, options)).matches

describe('context', () => {
  const TEXT = '1\n2\n3 hit\n4\n5\n6\n7\n8 hit\n9\n'
  const numbers = (lines) => lines?.map(({ lineNumber }) => lineNumber)
  const shape = async (text, options) =>
    (await rowsOf(text, 'hit', options)).map((row) => [
      numbers(row.contextBefore),
      row.lineNumber,
      numbers(row.contextAfter),
    ])

  test('gives numbered lines on both sides, without their line ends', async () => {
    assert.deepEqual(await rowsOf('a\r\n\r\nhit\r\nb', 'hit', { context: 2 }), [
      {
        path: 'f',
        lineNumber: 3,
        line: 'hit',
        contextBefore: [
          { lineNumber: 1, line: 'a' },
          { lineNumber: 2, line: '' },
        ],
        contextAfter: [{ lineNumber: 4, line: 'b' }],
      },
    ])
  })

  test('is absent when empty', async () => {
    assert.deepEqual(await rowsOf('hit\n', 'hit', { context: 3 }), [{ path: 'f', lineNumber: 1, line: 'hit' }])
  })

  test('contextBefore and contextAfter override it, even with 0', async () => {
    assert.deepEqual(await shape(TEXT, { context: 1, contextBefore: 2 }), [
      [[1, 2], 3, [4]],
      [[6, 7], 8, [9]],
    ])
    assert.deepEqual(await shape(TEXT, { context: 1, contextAfter: 0 }), [
      [[2], 3, undefined],
      [[7], 8, undefined],
    ])
    assert.deepEqual(await shape(TEXT, { contextAfter: 1 }), [
      [undefined, 3, [4]],
      [undefined, 8, [9]],
    ])
  })

  test('gives no line twice', async () => {
    assert.deepEqual(await shape(TEXT, { context: 3 }), [
      [[1, 2], 3, [4, 5, 6]],
      [[7], 8, [9]],
    ])
    assert.deepEqual(await shape('1\nhit\nhit\n4\n', { context: 2 }), [
      [[1], 2, undefined],
      [undefined, 3, [4]],
    ])
  })

  test('is whole on the first and last rows of a page', async () => {
    assert.deepEqual(await shape(TEXT, { context: 1, maxCount: 1 }), [[[2], 3, [4]]])
    assert.deepEqual(await shape(TEXT, { context: 1, maxCountPerFile: 1 }), [[[2], 3, [4]]])
    assert.deepEqual(await shape(TEXT, { context: 1, offset: 1 }), [[[7], 8, [9]]])
  })

  test('surrounds all the lines of a multi-line match', async () => {
    const [row] = await rowsOf(TEXT, '4\\n5', { context: 1, multiline: true })
    assert.deepEqual([numbers(row.contextBefore), row.lineNumber, numbers(row.contextAfter)], [[3], 4, [6]])
  })
})

describe('ranges', () => {
  for (const [title, text, pattern, ranges, options] of [
    [
      'every match in the line',
      'ab-ab ab\n',
      'ab',
      [
        [0, 2],
        [3, 5],
        [6, 8],
      ],
    ],
    ['UTF-16 offsets', 'é字😀 x😀\n', 'x😀', [[5, 8]]],
    [
      'several patterns',
      'b a\n',
      ['a', 'b'],
      [
        [0, 1],
        [2, 3],
      ],
    ],
    [
      'whole words',
      'cat concat cat\n',
      'cat',
      [
        [0, 3],
        [11, 14],
      ],
      { word: true },
    ],
    ['look-around', 'xa ya\n', '(?<=y)a', [[4, 5]]],
    ['after a BOM', '\ufeffab\r\n', 'b$', [[1, 2]]],
    ['not the line end', 'ab\r\n', 'a.*', [[0, 2]]],
    ['a decoded file', Buffer.from('\ufeffé😀 x', 'utf16le'), 'x', [[4, 5]]],
    ['several lines', 'xa\nby\n', 'a\\nb', [[1, 4]], { multiline: true }],
  ]) {
    test(title, async () => {
      assert.deepEqual(
        (await rowsOf(text, pattern, { ranges: true, ...options })).map((row) => row.ranges),
        [ranges],
      )
    })
  }
})

describe('maxColumns', () => {
  const lengthOf = (text) => [...text].length

  test('leaves a line that fits, counting characters', async () => {
    const line = `${'😀'.repeat(7)}hit`
    assert.deepEqual(await rowsOf(`${line}\r\n`, 'hit', { maxColumns: 10 }), [{ path: 'f', lineNumber: 1, line }])
  })

  test('counts the ... that marks a cut', async () => {
    assert.deepEqual(await rowsOf('hit45678901\n', 'hit', { maxColumns: 10 }), [
      { path: 'f', lineNumber: 1, line: 'hit4567...', truncated: true },
    ])
  })

  test('keeps the match of a 3 MB line in view', async () => {
    const half = 'x'.repeat(1_500_000)
    const [{ line, truncated }] = await rowsOf(`${half}NEEDLE${half}\n`, 'NEEDLE', { maxColumns: 200 })
    assert.match(line, /^\.\.\.x+NEEDLEx+\.\.\.$/)
    assert.ok(line.length <= 200 && truncated)
  })

  test('keeps the first match in view wherever it is, with ranges into the cut line', async () => {
    for (const filler of ['x', 'é', '😀']) {
      const text = Array.from({ length: 41 }, (_, at) => `${filler.repeat(at)}hit${filler.repeat(40 - at)}hit\n`).join(
        '',
      )
      for (const maxColumns of [9, 20, 45]) {
        const rows = await rowsOf(text, 'hit', { maxColumns, ranges: true })
        assert.equal(rows.length, 41)
        for (const { line, ranges, truncated } of rows) {
          assert.ok(truncated && lengthOf(line) <= maxColumns && line.isWellFormed(), line)
          assert.equal(line.slice(...ranges[0]), 'hit')
          assert.ok(
            ranges.every((range) => 'hit'.includes(line.slice(...range))),
            line,
          )
        }
      }
    }
  })

  test('holds when it is tiny, or shorter than the match', async () => {
    for (const maxColumns of [0, 1, 3, 4, 7, 12]) {
      const [{ line, truncated }] = await rowsOf(`${'x'.repeat(30)}${'m'.repeat(30)}x\n`, 'm+', { maxColumns })
      assert.ok(truncated && line.length <= maxColumns, `${line} in ${maxColumns} columns`)
      if (maxColumns >= 7) assert.match(line, /m/)
    }
  })

  test('cuts context lines too', async () => {
    const [row] = await rowsOf(`${'a'.repeat(50)}\nhit\n${'b'.repeat(50)}\n`, 'hit', { maxColumns: 8, context: 1 })
    assert.deepEqual([row.contextBefore[0].line, row.line, row.contextAfter[0].line], ['aaaaa...', 'hit', 'bbbbb...'])
  })
})
