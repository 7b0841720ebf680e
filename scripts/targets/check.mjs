// Runs clippy for Windows, macOS and arm64 Linux. Nothing is linked, so no C toolchain is needed.

import { run } from '../run.mjs'
import { crossEnvironment, LINUX_ARM64, MACOS, WINDOWS } from './toolchain.mjs'

const targets = [WINDOWS, MACOS, LINUX_ARM64]
const env = crossEnvironment(targets)
for (const target of targets) {
  run('cargo', ['clippy', '--locked', '--workspace', '--all-targets', '--target', target, '--', '-Dwarnings'], { env })
  console.log(`No warnings for ${target}`)
}
