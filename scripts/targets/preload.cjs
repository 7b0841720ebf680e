// Loaded into each Node process under an emulator. It skips the tests that cannot run there, each with its reason.

const { syncBuiltinESMExports } = require('node:module')

const { PI_EMULATOR: emulator, PI_NODE_WRAPPER: wrapper, PI_TEMP: temp } = process.env

// Linux cannot start the real executable, which is for another processor.
if (wrapper) process.execPath = wrapper

// Wine sets TEMP to a folder on its drive C:, whose paths Linux's git cannot use.
if (temp && process.env.TEMP?.startsWith('C:')) process.env.TEMP = temp

class Unsupported extends Error {}

/** Wine reports success for a link that it did not make, so a test would fail far from the cause. */
function refuseLinks() {
  const fs = require('node:fs')
  fs.symlinkSync = (_target, _path, type) => {
    // The one junction leads to the package, and test-windows.mjs has made a link in its place.
    if (type !== 'junction') throw new Unsupported('Wine makes no symbolic links')
  }
  fs.promises.symlink = async () => fs.symlinkSync()
}

/** Wraps `test` or `describe`, so that it skips what skips.json names and what throws `Unsupported`. */
function skipping(declare, reasons) {
  return (name, ...rest) => {
    const body = rest.pop()
    const skip = Object.keys(reasons).find((reason) => reasons[reason].includes(name))
    return declare(name, skip ? { skip } : (rest[0] ?? {}), async (context) => {
      try {
        await body(context)
      } catch (error) {
        if (!(error instanceof Unsupported && context.skip)) throw error
        context.skip(error.message)
      }
    })
  }
}

if (process.argv[1]?.endsWith('.test.mjs')) {
  const runner = require('node:test')
  const reasons = require('./skips.json')[emulator]
  runner.test = skipping(runner.test, reasons)
  runner.describe = skipping(runner.describe, reasons)
  if (emulator === 'wine') refuseLinks()
  syncBuiltinESMExports()
}
