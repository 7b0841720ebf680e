import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { beforeEach, describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { FileMemo, invalidateFsScanCache } from '@pi/natives'
import { letStampsAge, link, makeTree, measure, numbered, resetCache, unixOnly } from '../support/index.mjs'

const memo = new FileMemo({ name: 'test' })
const contentOf = (path) => readFileSync(path, 'utf8')
let tree
let path

/** Starts a computation that reads the file, and resolves to the function that lets it end. */
function startComputing() {
  return new Promise((started) => {
    const result = memo.getOrCompute(path, () => {
      const content = contentOf(path)
      return new Promise((resolve) =>
        started(() => {
          resolve(content)
          return result
        }),
      )
    })
  })
}

beforeEach(() => {
  resetCache()
  tree = makeTree({ 'data/a': 'old', 'data2/a': 'two' })
  path = tree.path('data/a')
})

describe('a value', () => {
  test('is any JSON, and each caller gets its own copy', async () => {
    for (const value of [null, 0, false, '', '\ud800é', { list: [1] }]) {
      await memo.set(path, value)
      assert.deepEqual(await memo.get(path), value)
      assert.deepEqual(await memo.getOrCompute(path, assert.fail), value)
    }
    ;(await memo.get(path)).list.push(2)
    assert.deepEqual(await memo.get(path), { list: [1] })
  })

  test('set right after a write hits at once, and later', async () => {
    const work = await measure(async () => {
      await memo.get(path)
      await memo.set(tree.write('data/a', 'new').path('data/a'), 1)
      const young = await memo.get(path)
      await letStampsAge()
      return [young, await memo.get(path), await memo.get(path)]
    })
    assert.deepEqual([work.result, work.memo], [[1, 1, 1], { hits: 3, misses: 1 }])
  })

  test('is lost by an edit at the same size and mtime, at once or later', async () => {
    tree.setMtime('data/a', 1e12)
    for (const [index, text] of numbered(200, String).entries()) {
      tree.writeKeepingMtime('data/a', text)
      if (index % 50 === 0) await letStampsAge()
      assert.equal(await memo.get(path), undefined)
      assert.equal(await memo.getOrCompute(path, contentOf), text)
    }
  })

  test('is not served for a moved file', async () => {
    await memo.set(path, 1)
    tree.rename('data/a', 'data/b')
    assert.deepEqual([await memo.get(path), await memo.get(tree.path('data/b'))], [undefined, undefined])
    tree.rename('data2/a', 'data/a')
    assert.equal(await memo.get(path), undefined)
  })

  test('belongs to its name and config, whatever the order of keys', async () => {
    const valueFor = (config, name = 'lint') => new FileMemo({ name, config }).get(path)
    const config = { a: 1, b: { c: [1, 2], d: /x/, e: new Set([1]) } }
    await new FileMemo({ name: 'lint', config }).set(path, 1)
    assert.equal(await valueFor({ b: { e: new Set([1]), d: /x/, c: [1, 2] }, a: 1 }), 1)
    assert.equal(await valueFor(config, 'other'), undefined)
    for (const change of [{ c: [2, 1] }, { d: /y/ }, { e: new Set([2]) }]) {
      assert.equal(await valueFor({ a: 1, b: { ...config.b, ...change } }), undefined)
    }
  })

  test('expires by the ttlMs of the memo that asks', async () => {
    const valueWithin = (ttlMs) => new FileMemo({ name: 'test', ttlMs }).get(path)
    await memo.set(path, 1)
    await sleep(30)
    assert.deepEqual(await Promise.all([20, 60_000, 0, Infinity].map(valueWithin)), [undefined, 1, 1, 1])
  })

  test('is shared by every spelling of its file', unixOnly, async () => {
    const alias = tree.write('links/alias', link('../data/a')).path('links/alias')
    for (const [asked, invalidated] of [
      [alias, 'data'],
      [alias, 'links'],
      [path, 'links/alias'],
    ]) {
      await memo.set(`${tree.root}/data2/../data/a`, 1)
      assert.equal(await memo.get(asked), 1)
      invalidateFsScanCache(tree.path(invalidated))
      assert.equal(await memo.get(asked), undefined)
    }
  })
})

describe('forgetting', () => {
  test('invalidating data spares data2', async () => {
    const paths = [path, tree.path('data2/a')]
    await Promise.all(paths.map((path) => memo.set(path, 1)))
    invalidateFsScanCache(tree.path('data'))
    assert.deepEqual(await Promise.all(paths.map((path) => memo.get(path))), [undefined, 1])
    await memo.set(path, 2)
    assert.equal(await memo.get(path), 2)
  })

  test('delete takes one value, and clear all of one name', async () => {
    const memos = [memo, new FileMemo({ name: 'test', config: 2 }), new FileMemo({ name: 'test2' })]
    const values = () => Promise.all(memos.map((memo) => memo.get(path)))
    await Promise.all(memos.map((memo) => memo.set(path, 1)))
    await memo.delete(path)
    assert.deepEqual(await values(), [undefined, 1, 1])
    await memo.clear()
    assert.deepEqual(await values(), [undefined, undefined, 1])
  })

  test('no number of later invalidations brings a value back', async () => {
    await memo.set(path, 1)
    await memo.set(tree.path('data2/a'), 1)
    invalidateFsScanCache(path)
    for (let count = 0; count < 40_000; count++) invalidateFsScanCache(tree.path(`other/${count}`))
    assert.deepEqual([await memo.get(path), await memo.get(tree.path('data2/a'))], [undefined, 1])
  })
})

describe('getOrCompute', () => {
  test('concurrent calls compute once, through any instance and spelling', async () => {
    for (let round = 0; round < 50; round++) {
      tree.write('data/a', `${round}`)
      let runs = 0
      const compute = round % 2 ? () => ++runs : () => sleep(1, ++runs)
      const calls = numbered(12, (n) =>
        new FileMemo({ name: 'test' }).getOrCompute(n % 2 ? path : `${tree.root}/./data/a`, compute),
      )
      assert.deepEqual(await Promise.all(calls), Array(12).fill(1))
    }
  })

  test('a failure reaches its callers, and is not kept', async () => {
    const failure = new Error('no')
    const calls = [1, 2, 3].map(() => memo.getOrCompute(path, () => Promise.reject(failure)))
    await Promise.all(calls.map((call) => assert.rejects(call, (error) => error === failure)))
    assert.equal(await memo.getOrCompute(path, contentOf), 'old')
  })

  for (const [event, cause] of Object.entries({
    'an edit': () => tree.write('data/a', 'new'),
    'a removal': () => tree.remove('data/a'),
    'an invalidation': () => invalidateFsScanCache(tree.path('data')),
    delete: () => memo.delete(path),
    clear: () => memo.clear(),
  })) {
    test(`a result is returned but not kept after ${event} meanwhile`, async () => {
      const finish = await startComputing()
      await cause()
      assert.equal(await finish(), 'old')
      assert.equal(await memo.get(path), undefined)
    })
  }

  test('a call after an edit does not join the computation from before it', async () => {
    for (let round = 0; round < 20; round++) {
      tree.write('data/a', 'old')
      const finish = await startComputing()
      tree.write('data/a', 'new')
      assert.equal(await memo.getOrCompute(path, contentOf), 'new')
      assert.deepEqual([await finish(), await memo.get(path)], ['old', 'new'])
    }
  })
})

describe('errors', () => {
  test('what is not a file has no value, and can get none', async () => {
    for (const [path, code] of [
      [tree.path('missing'), 'ENOENT'],
      [tree.path('data'), 'EISDIR'],
    ]) {
      assert.equal(await memo.get(path), undefined)
      await memo.delete(path)
      await assert.rejects(memo.set(path, 1), { code, path })
      await Promise.all([1, 2].map(() => assert.rejects(memo.getOrCompute(path, assert.fail), { code, path })))
    }
  })

  test('bad arguments are named', async () => {
    const cycle = {}
    cycle.self = cycle
    assert.throws(() => new FileMemo({}), { name: 'TypeError', message: /name/ })
    assert.throws(() => new FileMemo({ name: 'a', ttlMs: -1 }), { name: 'RangeError', message: /ttlMs/ })
    assert.throws(() => new FileMemo({ name: 'a', config: cycle }), { name: 'TypeError', message: /config/ })
    await assert.rejects(memo.set(path, undefined), { name: 'TypeError', message: /value must be a JSON value/ })
    await assert.rejects(memo.getOrCompute(path), { name: 'TypeError', message: /compute/ })
  })
})
