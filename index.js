module.exports = {
  ...require('./dist/natives/src/index.js'),
  ...require('./dist/coding-agent/src/tools/fs-cache-invalidation.js'),
}
