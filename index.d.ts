export * from './dist/coding-agent/src/tools/fs-cache-invalidation.js'
export * from './dist/natives/src/index.js'
