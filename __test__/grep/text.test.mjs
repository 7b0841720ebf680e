// Files as people and their tools really save them.

import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { grep } from '@pi/natives'
import {
  filesWith,
  grepIn,
  grepLines,
  linesOf,
  makeTree,
  numbered,
  pathsOf,
  resetCache,
  runScript,
} from '../support/index.mjs'

const utf16le = (text) => Buffer.from(text, 'utf16le')
const utf16be = (text) => utf16le(text).swap16()

/** Node only decodes legacy code pages, so this inverts its decoder over all sequences of one and two bytes. */
function encode(text, encoding) {
  const decoder = new TextDecoder(encoding)
  const bytesOf = new Map()
  for (let code = 0xffff; code >= 0; code--) {
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code]
    if (code <= 0xff || code >= 0x8100) bytesOf.set(decoder.decode(Uint8Array.from(bytes)), bytes)
  }
  return Buffer.from([...text].flatMap((character) => bytesOf.get(character)))
}

describe('line ends and byte-order marks', () => {
  const savers = [
    ['UTF-8', (text) => Buffer.from(text)],
    ['UTF-8 with a BOM', (text) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', (text) => utf16le(`\ufeff${text}`), 'utf-16le'],
    ['UTF-16BE', (text) => utf16be(`\ufeff${text}`), 'utf-16be'],
  ]
  for (const [name, save, encoding] of savers) {
    for (const [ends, end] of Object.entries({ LF: '\n', CRLF: '\r\n', CR: '\r' })) {
      test(`${name}, ${ends}`, async () => {
        const tree = makeTree({ f: save(['needle', 'café needle 😀', '', 'needle'].join(end)) })
        const row = (lineNumber, line) => ({ path: 'f', lineNumber, line, ...(encoding && { encoding }) })
        for (const pattern of ['^needle$', '^(?=n)needle$']) {
          assert.deepEqual((await grepIn(tree, pattern)).matches, [row(1, 'needle'), row(4, 'needle')])
        }
        assert.deepEqual((await grepIn(tree, '^café.*.$|^$')).matches, [row(2, 'café needle 😀'), row(3, '')])
        const [across] = (await grepIn(tree, '^needle\\ncafé', { multiline: true })).matches
        assert.deepEqual(across?.line.split(/\r\n|\r|\n/), ['needle', 'café needle 😀'])
      })
    }
  }

  test('LF and CRLF in one file', async () => {
    assert.deepEqual(await grepLines(makeTree({ f: 'a\r\na\nb\r\na\n' }), '^a$'), ['f:1:a', 'f:2:a', 'f:4:a'])
  })

  test('an empty file, or one with only a BOM, has no lines', async () => {
    const result = await grepIn(makeTree({ a: '', b: '\ufeff', c: utf16le('\ufeff'), d: '\n' }), '')
    assert.deepEqual([linesOf(result), result.filesSearched, result.skipped], [['d:1:'], 4, []])
  })

  test('UTF-16 that is cut short, or holds a lone surrogate, is still searched', async () => {
    const tree = makeTree({ cut: utf16le('\ufeffneedle\nab').subarray(0, -1), lone: utf16le('\ufeff\ud800\nneedle') })
    assert.deepEqual(await grepLines(tree, 'needle'), ['cut:1:needle', 'lone:2:needle'])
  })
})

describe('legacy code pages', () => {
  test('café is found in UTF-16 and in Windows-1252', async () => {
    const tree = makeTree({ a: utf16le('\ufeffcafé\n'), b: Buffer.from('café\n', 'latin1'), c: 'café\n' })
    assert.deepEqual((await grepIn(tree, 'café')).matches, [
      { path: 'a', lineNumber: 1, line: 'café', encoding: 'utf-16le' },
      { path: 'b', lineNumber: 1, line: 'café', encoding: 'windows-1252' },
      { path: 'c', lineNumber: 1, line: 'café' },
    ])
  })

  for (const [encoding, word, line] of [
    ['windows-1252', 'Größe', '// Die Größe der Datei wird geprüft, bevor sie geöffnet wird.'],
    ['windows-1251', 'размер', '// Перед открытием файла программа проверяет его размер и права доступа.'],
    ['shift_jis', 'サイズ', '// ファイルを開く前に、サイズとアクセス権を確認します。'],
    ['gbk', '大小', '// 在打开文件之前，程序会检查文件的大小和访问权限。'],
    ['euc-kr', '크기', '// 파일을 열기 전에 프로그램이 크기와 접근 권한을 확인합니다.'],
  ]) {
    test(`${encoding} is recognised`, async () => {
      const tree = makeTree({ f: encode(`int x;\r\n${line}\r\n`, encoding) })
      for (const pattern of [word, '^//']) {
        assert.deepEqual((await grepIn(tree, pattern)).matches, [{ path: 'f', lineNumber: 2, line, encoding }])
      }
    })
  }

  for (const [encoding, ...words] of [
    ['shift_jis', 'テスト', '設定', '東京', '表示'],
    ['gbk', '你好', '用户', '错误'],
    ['euc-kr', '안녕', '테스트'],
    ['windows-1251', 'да', 'нет', 'Мир', 'мама', 'файл'],
    ['windows-1255', 'שלום'],
    ['windows-1252', 'åäö', 'äöü', 'éèà', 'à', 'I’d’ve', '“I’m”', 'l’été', 'ação'],
  ]) {
    test(`one word of ${encoding} is enough`, async () => {
      // Some versions of Node decode Windows-1252 as Latin-1.
      const bytes = (text) => encode(text, encoding === 'windows-1252' && /[’“]/.test(text) ? 'windows-1254' : encoding)
      const tree = makeTree(Object.fromEntries(words.map((word, index) => [`f${index}`, bytes(`// ${word}\n`)])))
      assert.deepEqual(
        (await grepIn(tree, '^//')).matches.map((match) => [match.line, match.encoding]),
        words.map((word) => [`// ${word}`, encoding]),
      )
    })
  }

  test('an accent far into a file is decoded too', async () => {
    const tree = makeTree({ f: Buffer.from(`${'plain line\n'.repeat(100_000)}un café très chaud\n`, 'latin1') })
    assert.deepEqual(await grepLines(tree, 'café'), ['f:100001:un café très chaud'])
  })

  test('encoding says which one, and leaves UTF-8 and files with a BOM alone', async () => {
    const tree = makeTree({ legacy: Buffer.from('caf\xe9', 'latin1'), utf16: utf16le('\ufeffcafé'), utf8: 'café' })
    const { matches } = await grepIn(tree, 'caf', { encoding: 'CP1251' })
    assert.deepEqual(
      matches.map(({ line, encoding }) => [line, encoding]),
      [
        ['cafй', 'windows-1251'],
        ['café', 'utf-16le'],
        ['café', undefined],
      ],
    )
  })

  test('UTF-16 that has no BOM is read, whether encoding names it or not', async () => {
    const tree = makeTree({ f: utf16le('un café\n') })
    for (const encoding of ['utf-16le', undefined])
      assert.deepEqual(await grepLines(tree, 'café', { encoding }), ['f:1:un café'])
  })

  test('UTF-8 with a stray byte stays UTF-8', async () => {
    const tree = makeTree({
      f: Buffer.concat([Buffer.from('déjà vu, 日本語, naïve café\nstray '), Buffer.of(0xff, 0x0a)]),
    })
    assert.deepEqual((await grepIn(tree, 'café|stray')).matches, [
      { path: 'f', lineNumber: 1, line: 'déjà vu, 日本語, naïve café' },
      { path: 'f', lineNumber: 2, line: 'stray \ufffd' },
    ])
  })
})

describe('binary files', () => {
  const tree = makeTree({ 'n.ts': 'TOKEN\0x', 'ok.ts': 'TOKEN' })
  const binary = (...paths) => [{ reason: 'binary', count: paths.length, paths }]

  test('are skipped, and named, in every mode', async () => {
    for (const mode of ['content', 'count', 'filesWithMatches']) {
      const result = await grepIn(tree, 'TOKEN', { mode })
      assert.deepEqual([pathsOf(result), result.skipped], [['ok.ts'], binary('n.ts')])
    }
  })

  test('are searched with binary, or when path names one', async () => {
    const result = await grepIn(tree, 'TOKEN', { binary: true })
    assert.deepEqual([linesOf(result), result.skipped], [['n.ts:1:TOKEN\0x', 'ok.ts:1:TOKEN'], []])
    assert.equal((await grepIn(tree, 'TOKEN', { path: tree.path('n.ts') })).totalMatches, 1)
  })

  test('are not reported outside the glob, or past the last row', async () => {
    assert.deepEqual((await grepIn(tree, 'TOKEN', { glob: 'ok.*' })).skipped, [])
    const mixed = makeTree({ a: 'TOKEN\0', b: 'TOKEN', c: 'TOKEN\0', d: 'TOKEN' })
    assert.deepEqual((await grepIn(mixed, 'TOKEN', { maxCount: 1 })).skipped, binary('a'))
  })

  test('are all counted, and the first 20 named', async () => {
    const names = numbered(30, (n) => `b${n}`)
    const { skipped } = await grepIn(makeTree(filesWith('TOKEN\0', names)), 'TOKEN')
    assert.deepEqual(skipped, [{ reason: 'binary', count: 30, paths: names.slice(0, 20) }])
  })

  test('have a NUL in their first 8,000 decoded bytes', async () => {
    const nulAt = (offset) => `${'x'.repeat(offset)}\0\nTOKEN\n`
    const edge = makeTree({
      in8: nulAt(7999),
      out8: nulAt(8000),
      in16: utf16le(`\ufeff${nulAt(7000)}`),
      out16: utf16le(`\ufeff${nulAt(9000)}`),
    })
    const result = await grepIn(edge, 'TOKEN')
    assert.deepEqual([linesOf(result), result.skipped], [['out16:2:TOKEN', 'out8:2:TOKEN'], binary('in16', 'in8')])
  })
})

describe('large files', () => {
  test('lines are whole and rightly numbered, wherever buffers end', async () => {
    const lines = numbered(300_000, (n) => `é😀 ${n} ${'x'.repeat(n % 23)}`)
    const text = `\ufeff${lines.join('\r\n')}`
    const tree = makeTree({ utf16: utf16le(text), utf8: text })
    for (const name of ['utf16', 'utf8']) {
      const { matches } = await grep({ path: tree.path(name), pattern: '^é😀 \\d{6} x*$' })
      assert.equal(matches.length, lines.length)
      assert.equal(
        matches.find(({ line, lineNumber }) => line !== lines[lineNumber - 1]),
        undefined,
      )
    }
    assert.deepEqual(
      await grepLines(tree, '299999'),
      ['utf16', 'utf8'].map((name) => `${name}:300000:${lines.at(-1)}`),
    )
  })

  test('one that is rewritten and truncated all the while gives only lines that it held', async () => {
    const tree = makeTree({ f: '', steady: 'needle\n' })
    let writing = true
    const writer = runScript(
      `import { truncateSync, writeFileSync } from 'node:fs'
      const text = Buffer.from(('x'.repeat(9993) + '\\nneedle\\n').repeat(500))
      for (let round = 0; round < 100; round++) {
        writeFileSync('f', text, { flag: 'r+' })
        truncateSync('f', round % 2 ? 0 : 2_000_200)
      }`,
      { cwd: tree.root },
    ).finally(() => {
      writing = false
    })
    resetCache()
    for (let round = 0; writing; round++) {
      const { matches } = await grep({
        path: tree.root,
        pattern: '^needle$',
        cache: round % 2 === 0,
        multiline: round % 3 === 0,
      })
      assert.ok(matches.every(({ line }) => line === 'needle'))
      assert.equal(matches.at(-1).path, 'steady')
    }
    assert.equal((await writer).status, 0)
    assert.deepEqual(pathsOf(await grep({ path: tree.root, pattern: 'needle', cache: true })), ['steady'])
  })
})
