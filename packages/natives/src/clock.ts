/** Monotonic milliseconds. The `performance` global would load a module on first use. */
export function now(): number {
  return process.uptime() * 1000
}
