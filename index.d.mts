import * as natives from './index.js'

export * from './index.js'
export default natives
