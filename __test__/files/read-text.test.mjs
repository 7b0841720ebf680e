import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { appendFileSync, statSync } from 'node:fs'
import { beforeEach, describe, test } from 'node:test'
import { fsScanCacheStats, grep, invalidateFsScanCache, readText } from '@pi/natives'
import {
  asOrdinaryUser,
  inNewProcess,
  letStampsAge,
  link,
  linuxOnly,
  makeTree,
  measure,
  numbered,
  resetCache,
  unixOnly,
} from '../support/index.mjs'

const MIB = 2 ** 20
const fileWith = (content) => makeTree({ file: content }).path('file')
const isCached = async (path) => (await readText(path)).cached

/** Reads uncached, on a miss and on a hit, and demands one answer. */
async function read(path, options) {
  const { cached: _, ...result } = await readText(path, { ...options, cache: false })
  invalidateFsScanCache()
  assert.deepEqual(await readText(path, options), { ...result, cached: false })
  assert.deepEqual(await readText(path, options), { ...result, cached: true })
  return result
}

beforeEach(() => resetCache())

describe('lines', () => {
  test('the whole text comes with the facts of its file', async () => {
    const path = fileWith('é\r\nb')
    const expected = { text: 'é\r\nb', totalLines: 2, encoding: 'utf-8', size: 5, mtime: statSync(path).mtimeMs }
    assert.deepEqual(await read(path), expected)
  })

  for (const [options, text] of [
    [{ head: 2 }, 'a\nb\n'],
    [{ head: 0 }, ''],
    [{ head: Infinity }, 'a\nb\nc\n'],
    [{ tail: 2 }, 'b\nc\n'],
    [{ tail: 0 }, ''],
    [{ tail: 9 }, 'a\nb\nc\n'],
    [{ startLine: 2, endLine: 2 }, 'b\n'],
    [{ startLine: 2 }, 'b\nc\n'],
    [{ endLine: 1 }, 'a\n'],
    [{ startLine: 4 }, ''],
    [{ startLine: Infinity }, ''],
  ]) {
    test(Object.entries(options).join(' '), async () => {
      const result = await read(fileWith('a\nb\nc\n'), options)
      assert.deepEqual([result.text, result.totalLines], [text, 3])
    })
  }

  test('lines are numbered as grep numbers them', async () => {
    for (const content of ['', '\n', 'a', 'a\r\nb\r\n', 'a\rb\rc', 'a\rb\r\nc\rd\r', '1%\r2%\na\nb\n', '\n\n\nx']) {
      const path = fileWith(content)
      const { matches } = await grep({ path, pattern: '' })
      assert.equal((await read(path)).totalLines, matches.length, JSON.stringify(content))
      for (const { lineNumber, line } of matches) {
        const { text } = await read(path, { startLine: lineNumber, endLine: lineNumber })
        assert.equal(text.replace(/(\r\n|\r|\n)$/, ''), line)
      }
    }
  })

  test('a head never shortens a later full read', async () => {
    const path = fileWith('a\nb\nc\n')
    await letStampsAge()
    const { result, text } = await measure(async () => [
      (await readText(path, { head: 1 })).text,
      (await readText(path)).text,
    ])
    assert.deepEqual(result, ['a\n', 'a\nb\nc\n'])
    assert.deepEqual(text, { hits: 1, misses: 1 })
  })
})

describe('encodings', () => {
  for (const [encoding, bytes] of [
    ['utf-8', Buffer.from('\ufeffcafé\r\n')],
    ['utf-16le', Buffer.from('\ufeffcafé\r\n', 'utf16le')],
    ['utf-16be', Buffer.from('café\r\n', 'utf16le').swap16()],
    ['windows-1252', Buffer.from('café\r\n', 'latin1')],
  ]) {
    test(encoding, async () => {
      const result = await read(fileWith(bytes))
      assert.deepEqual([result.text, result.encoding, result.size], ['café\r\n', encoding, bytes.length])
    })
  }

  test('a text is not served for another encoding than it was read in', async () => {
    const path = fileWith(Buffer.from('caf\xe9', 'latin1'))
    await letStampsAge()
    assert.equal((await readText(path)).text, 'café')
    assert.equal((await readText(path, { encoding: 'windows-1251' })).text, 'cafй')
    assert.equal((await readText(path)).text, 'café')
  })

  test('a file that turns out late not to be UTF-8 is counted once', async () => {
    const path = fileWith(Buffer.from(`${'line\n'.repeat(50_000)}café\n`, 'latin1'))
    const { text, totalLines } = await read(path, { tail: 2 })
    assert.deepEqual([text, totalLines], ['line\ncafé\n', 50_001])
  })
})

describe('freshness', () => {
  test('an edit is seen at the same size and mtime, at once or later', async () => {
    const tree = makeTree({ file: 'v000' }).setMtime('file', 1e12)
    for (const [index, text] of numbered(200, (n) => `v${n}`).entries()) {
      tree.writeKeepingMtime('file', text)
      if (index % 50 === 0) await letStampsAge()
      assert.equal((await readText(tree.path('file'))).text, text)
    }
  })

  test('a moved file is not served under its old path', async () => {
    const tree = makeTree({ old: 'text' })
    await letStampsAge()
    await readText(tree.path('old'))
    tree.rename('old', 'new')
    await assert.rejects(readText(tree.path('old')), { code: 'ENOENT', path: tree.path('old') })
    assert.equal((await readText(tree.path('new'))).text, 'text')
  })

  test('a file that changes under one stamp is always read', linuxOnly, async () => {
    const [first, second] = [await readText('/proc/self/io'), await readText('/proc/self/io')]
    assert.notEqual(first.text, second.text)
  })

  test('invalidating data spares data2', async () => {
    const tree = makeTree({ 'data/deep/a': 'a', 'data2/a': 'a' })
    const both = () => Promise.all([isCached(tree.path('data/deep/a')), isCached(tree.path('data2/a'))])
    await both()
    invalidateFsScanCache(tree.path('data'))
    assert.deepEqual(await both(), [false, true])
    assert.deepEqual(await both(), [true, true])
  })

  test('a link counts both where it is and where it points', unixOnly, async () => {
    const tree = makeTree({ 'real/a': 'a', 'real/b': 'b', 'links/alias': link('../real/a') })
    for (const [path, invalidated] of [
      ['links/alias', 'real'],
      ['links/alias', 'links'],
      ['real/a', 'links/alias'],
    ]) {
      await readText(tree.path(path))
      invalidateFsScanCache(tree.path(invalidated))
      assert.deepEqual([await isCached(tree.path(path)), await isCached(tree.path(path))], [false, true])
    }
    tree.remove('links/alias').write('links/alias', link('../real/b'))
    assert.equal((await readText(tree.path('links/alias'))).text, 'b')
  })

  test('cache: false keeps nothing, and ttlMs: 0 does not turn the cache off', async () => {
    resetCache({ ttlMs: 0 })
    const path = fileWith('text')
    await readText(path, { cache: false })
    assert.equal(fsScanCacheStats().bytes, 0)
    assert.deepEqual([await isCached(path), await isCached(path)], [false, true])
  })
})

describe('large files', () => {
  test('a file over 10 MiB is sliced, and not kept', async () => {
    const lines = numbered(300_000, (n) => `${n} ${'é'.repeat(16)}\r\n`)
    const path = fileWith(lines.join(''))
    for (const [options, expected] of [
      [{ head: 2 }, lines.slice(0, 2)],
      [{ tail: 20_000 }, lines.slice(-20_000)],
      [{ startLine: 150_000, endLine: 160_000 }, lines.slice(149_999, 160_000)],
      [{}, lines],
    ]) {
      const { text, totalLines, cached } = await readText(path, options)
      assert.deepEqual([text === expected.join(''), totalLines, cached], [true, lines.length, false])
    }
    assert.equal(fsScanCacheStats().bytes, 0)
  })

  test('over 256 MiB, a slice takes little memory and the whole is an error', async () => {
    const path = fileWith('first\n')
    const mebibyte = `${'x'.repeat(1023)}\n`.repeat(1024)
    for (let count = 0; count < 260; count++) appendFileSync(path, mebibyte)
    appendFileSync(path, 'last')
    const { slices, grownKib } = await inNewProcess(async ({ readText }, path) => {
      const before = process.resourceUsage().maxRSS
      const results = [await readText(path, { head: 1 }), await readText(path, { tail: 1 })]
      const slices = results.map(({ text, totalLines }) => [text, totalLines])
      return { slices, grownKib: process.resourceUsage().maxRSS - before }
    }, path)
    assert.deepEqual(slices, [
      ['first\n', 266_242],
      ['last', 266_242],
    ])
    assert.ok(grownKib < 64 * 1024, `memory grew by ${grownKib} KiB`)
    for (const options of [{}, { tail: 266_000 }]) {
      await assert.rejects(readText(path, options), { code: 'ERR_LIMIT_EXCEEDED', message: /256 MiB/ })
    }
  })

  test('a line over the limit is an error only for a tail that holds it', async () => {
    const path = fileWith('')
    for (let count = 0; count < 33; count++) appendFileSync(path, Buffer.alloc(10 * MIB, 'x'))
    appendFileSync(path, '\nlast\n')
    assert.equal((await readText(path, { tail: 1 })).text, 'last\n')
    await assert.rejects(readText(path, { tail: 2 }), { code: 'ERR_LIMIT_EXCEEDED' })
  })
})

describe('errors', () => {
  test('a binary file, a folder and a path through a file', async () => {
    const tree = makeTree({ binary: 'TOKEN\0x' })
    await assert.rejects(readText(tree.path('binary')), { code: 'ERR_BINARY_FILE', path: tree.path('binary') })
    await assert.rejects(readText(tree.root), { code: 'EISDIR' })
    await assert.rejects(readText(tree.path('binary/x')), { code: /^ENOTDIR|ENOENT$/ })
  })

  test('a FIFO and a device are refused at once', unixOnly, async () => {
    const fifo = makeTree().path('fifo')
    execFileSync('mkfifo', [fifo])
    for (const path of [fifo, '/dev/zero']) {
      await assert.rejects(readText(path), { code: 'EINVAL', message: /not a regular file/ })
    }
  })

  test('a cached file that becomes unreadable is refused', unixOnly, async () => {
    const tree = makeTree({ file: 'secret' })
    await letStampsAge()
    await readText(tree.path('file'))
    tree.chmod('file', 0)
    await asOrdinaryUser(() => assert.rejects(readText(tree.path('file')), { code: 'EACCES' }))
  })

  test('bad options are named', async () => {
    const path = fileWith('text')
    for (const [options, name, message] of [
      [{ head: -1 }, 'RangeError', /head/],
      [{ tail: '1' }, 'TypeError', /tail/],
      [{ startLine: 0 }, 'RangeError', /startLine/],
      [{ startLine: 3, endLine: 2 }, 'RangeError', /endLine/],
      [{ head: 1, tail: 1 }, 'TypeError', /cannot be combined/],
      [{ encoding: 'klingon' }, 'RangeError', /encoding/],
      [{ signal: AbortSignal.abort() }, 'AbortError', /aborted/],
    ]) {
      await assert.rejects(readText(path, options), { name, message })
    }
    await assert.rejects(readText(), { name: 'TypeError', message: /path/ })
  })
})
