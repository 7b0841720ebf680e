import type { Failure } from './binding.js'

export function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: signal.reason })
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' })
}

export function timeoutError(timeoutMs: number): Error {
  const error = new Error(`Aborted: Timeout. The operation did not finish within timeoutMs (${timeoutMs} ms)`)
  return Object.assign(error, { name: 'TimeoutError', code: 'ETIMEDOUT' })
}

export function failureError({ code, message, path }: Failure): Error {
  const error = code === 'ERR_INVALID_ARG_VALUE' ? new RangeError(message) : new Error(message)
  return Object.assign(error, path === undefined ? { code } : { code, path })
}
