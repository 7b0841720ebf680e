export function version(): string {
  return require('@pi/natives/package.json').version
}
