// What the test runs under Wine and under qemu share.

import { fileURLToPath } from 'node:url'

/** The oldest major version that the package supports. */
export const NODE_VERSION = '20.20.2'

export const PRELOAD = fileURLToPath(new URL('preload.cjs', import.meta.url))
