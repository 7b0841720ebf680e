import { isAbsolute, join } from 'node:path'
import { configureFsScanCache, type FsScanPolicy } from '@pi/natives'

/** Turns the disk tier on, in `FS_SCAN_CACHE_DIR` or else in the system's cache folder. */
export function useDiskCache(): FsScanPolicy & { cacheDir: string } {
  const cacheDir = configureFsScanCache().cacheDir ?? join(systemCacheFolder(), 'pi-natives')
  // Nothing invalidates the cache between two commands, so the shortest TTL makes each run check the saved listing.
  return { ...configureFsScanCache({ cacheDir, ttlMs: 1 }), cacheDir }
}

function systemCacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME
  const home = (require('node:os') as typeof import('node:os')).homedir()
  if (process.platform === 'win32') return LOCALAPPDATA || join(home, 'AppData', 'Local')
  return process.platform === 'darwin' ? join(home, 'Library', 'Caches') : join(home, '.cache')
}
