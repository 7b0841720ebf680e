import { clearFsScanDiskCache, fsScanCacheStats } from '@pi/natives'
import { type Command, Exit, type Flags, UsageError } from '../command.js'
import { useDiskCache } from '../disk-cache.js'
import { Output } from '../output.js'

export const command: Command<'json'> = {
  summary: 'Inspect or empty the cache that --cache keeps. FS_SCAN_CACHE_DIR moves it.',
  usage: 'cache [OPTIONS] stats|clear',
  flags: { json: { help: 'Print a JSON object' } },
  examples: ['cache stats', 'cache clear'],
  run,
}

async function run(flags: Flags<'json'>): Promise<Exit> {
  const action = flags.positionals.join(' ')
  if (action !== 'stats' && action !== 'clear') throw new UsageError('cache takes stats or clear')
  const { cacheDir, maxDiskBytes } = useDiskCache()
  const output = new Output()
  const folder = output.show(cacheDir)
  const print = (json: object, text: string) => output.write([flags.has('json') ? output.json(json) : text, '\n'])
  const { bytes } = fsScanCacheStats().disk

  if (action === 'stats') {
    await print({ cacheDir, bytes, maxDiskBytes }, `folder  ${folder}\nsize    ${size(bytes)} of ${size(maxDiskBytes)}`)
    return Exit.Success
  }
  await clearFsScanDiskCache()
  const left = fsScanCacheStats().disk.bytes
  await print({ cacheDir, removedBytes: bytes - left }, `Removed ${size(bytes - left)} from ${folder}`)
  if (left > 0) throw new Error(`${size(left)} could not be removed`)
  return Exit.Success
}

function size(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB']
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1)
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`
}
