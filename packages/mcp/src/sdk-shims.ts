/**
 * The SDK takes its default JSON Schema validator, Ajv, from a module of shims. The server does not use that validator,
 * so the bundler puts this module in its place, which keeps Ajv out of the package.
 */

export { default as process } from 'node:process'
export { AcceptAll as DefaultJsonSchemaValidator } from './validator.js'
