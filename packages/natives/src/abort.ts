/** One listener per signal, however many calls share it: Node warns from the eleventh listener on. */

const subscribers = new WeakMap<AbortSignal, { handlers: Set<() => void>; listener: () => void }>()

/** Calls `handler` when `signal` aborts. Returns the function that ends the subscription. */
export function onAbort(signal: AbortSignal, handler: () => void): () => void {
  const { handlers, listener } = subscribers.get(signal) ?? listen(signal)
  handlers.add(handler)
  return () => {
    handlers.delete(handler)
    if (handlers.size > 0) return
    signal.removeEventListener('abort', listener)
    subscribers.delete(signal)
  }
}

function listen(signal: AbortSignal) {
  const handlers = new Set<() => void>()
  const listener = () => {
    for (const handler of handlers) handler()
  }
  const subscription = { handlers, listener }
  signal.addEventListener('abort', listener)
  subscribers.set(signal, subscription)
  return subscription
}
