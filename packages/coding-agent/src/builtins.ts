/** Built-in modules that take milliseconds to load, and that completion and searches do not need. */

export const crypto = () => require('node:crypto') as typeof import('node:crypto')
export const v8 = () => require('node:v8') as typeof import('node:v8')
export const zlib = () => require('node:zlib') as typeof import('node:zlib')
