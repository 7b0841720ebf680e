if (!require('node:fs').existsSync(`${__dirname}/dist`)) {
  const message =
    '@pi/natives has not been built. Install Rust (https://rustup.rs), then run "npm run build" in its checkout, ' +
    'or install it again without --ignore-scripts'
  throw Object.assign(new Error(message), { code: 'ERR_MISSING_BINARY' })
}

// The three functions that are left out here serve the other packages, and are not public.
const { decodeText, detectEncoding, encodeText, ...natives } = require('./dist/natives/src/index.js')

module.exports = {
  ...natives,
  ...require('./dist/coding-agent/src/tools/fs-cache-invalidation.js'),
}
