// pi's loader transpiles the modules that an extension imports. With `require`, Node loads the package as it is.

import { createRequire } from 'node:module'

export const { extension } = createRequire(import.meta.url)('./dist/pi/src/index.js')
export default extension
