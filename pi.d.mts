export { extension, extension as default } from './dist/pi/src/index.js'
