import assert from 'node:assert/strict'

/** A seeded generator (xorshift32). `TEST_SEED=7 npm test` gives every randomised test other inputs. */
export function seededRandom(seed) {
  let state = Math.imul(seed + 1 + 7919 * Number(process.env.TEST_SEED ?? 0), 0x9e3779b1) || 1
  const fraction = () => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) / 2 ** 32
  }
  /** From `least` to `most`, both included. */
  const int = (least, most) => least + Math.floor(fraction() * (most - least + 1))
  return {
    fraction,
    int,
    chance: (probability) => fraction() < probability,
    pick: (choices) => choices[int(0, choices.length - 1)],
    /** From `least` to `most` results of `make`. */
    list: (least, most, make) => Array.from({ length: int(least, most) }, (_, index) => make(index)),
  }
}

/** `assert.deepEqual` for a generated case. A failure also shows `input`, which the diff would leave out. */
export function assertSame(actual, expected, input) {
  try {
    assert.deepEqual(actual, expected)
  } catch (error) {
    assert.fail(`for ${JSON.stringify(input)}\n${error.message}`)
  }
}
