import * as codingAgent from './dist/coding-agent/src/index.js'

export * from './dist/coding-agent/src/index.js'
export default codingAgent
