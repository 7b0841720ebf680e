import { existsSync } from 'node:fs'
import { join } from 'node:path'

const packageRoot = join(__dirname, '..', '..', '..')

/** The names that a binary for this system may have, in napi-rs's spelling. The likelier C library is first. */
function platformNames(): string[] {
  const base = `${process.platform}-${process.arch}`
  if (process.platform === 'win32') return [`${base}-msvc`]
  if (process.platform === 'linux') return [`${base}-gnu`, `${base}-musl`]
  return [base]
}

/** Loads the binary that was built here, or else the one in this platform's package. */
export function loadBinary(): unknown {
  const names = platformNames()
  const built = names.map((name) => join(packageRoot, `pi-natives.${name}.node`)).filter((file) => existsSync(file))
  let cause: unknown
  for (const candidate of [...built, ...names.map((name) => `@pi/natives-${name}`)]) {
    try {
      return require(candidate)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') cause ??= error
    }
  }
  const problem = cause instanceof Error ? `could not load its binary (${cause.message})` : 'has no binary'
  const message =
    `@pi/natives ${problem} for ${process.platform}-${process.arch}. If it was installed on another system, or ` +
    'without optional dependencies, install it again. To build a binary, install Rust (https://rustup.rs), run ' +
    `"npm run build" in a checkout of the project, and put the .node file in ${packageRoot}`
  throw Object.assign(new Error(message, cause ? { cause } : {}), { code: 'ERR_MISSING_BINARY' })
}
