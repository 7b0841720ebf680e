/**
 * The systems that a release has a binary for. `name` is napi-rs's, and is what `load.ts` looks for.
 * `limits` are the fields of package.json by which npm installs only the package that fits.
 */
export const PLATFORMS = [
  'x86_64-unknown-linux-gnu',
  'x86_64-unknown-linux-musl',
  'aarch64-unknown-linux-gnu',
  'aarch64-unknown-linux-musl',
  'x86_64-apple-darwin',
  'aarch64-apple-darwin',
  'x86_64-pc-windows-msvc',
  'aarch64-pc-windows-msvc',
].map(platformOf)

/** `x86_64-unknown-linux-gnu` is `linux-x64-gnu`. A Rust target of another kind is taken to be this machine's. */
export function platformOf(target) {
  const cpu = { x86_64: 'x64', aarch64: 'arm64' }[target.split('-')[0]] ?? process.arch
  const os =
    { linux: 'linux', darwin: 'darwin', windows: 'win32' }[/linux|darwin|windows/.exec(target)] ?? process.platform
  const isMusl = target.includes('musl')
  const abi = { linux: isMusl ? '-musl' : '-gnu', win32: '-msvc' }[os] ?? ''
  const name = `${os}-${cpu}${abi}`
  const limits = { os: [os], cpu: [cpu], ...(os === 'linux' && { libc: [isMusl ? 'musl' : 'glibc'] }) }
  return { target, name, binary: `pi-natives.${name}.node`, limits }
}
