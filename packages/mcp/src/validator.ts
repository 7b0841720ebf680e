import type { JsonSchemaValidator, jsonSchemaValidator } from '@modelcontextprotocol/server'

/**
 * A JSON Schema validator that accepts every input. The toolkit checks its own input, and takes what a strict validator
 * would refuse, such as `"20"` for a number or another tool's name for an argument.
 */
export class AcceptAll implements jsonSchemaValidator {
  getValidator<T>(): JsonSchemaValidator<T> {
    return (input) => ({ valid: true, data: input as T, errorMessage: undefined })
  }
}
