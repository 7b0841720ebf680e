/** What Windows needs besides: names that it cannot hold, and files that another process has open. */

import { setTimeout as sleep } from 'node:timers/promises'
import { failure, hasCode } from '../errors.js'
import { IS_WINDOWS } from './paths.js'

const DEVICE_NAME = /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[1-9¹²³]) *(?:\.|$)/i
/** Under a second in all. A virus scanner or an indexer holds a new file for much less. */
const RETRY_DELAYS_MS = [10, 20, 40, 80, 160, 320]

/** `\\?\C:\a` and `C:\a` are one path, and Node adds the prefix itself where a path is long. */
export function withoutVerbatimPrefix(path: string): string {
  return path.replace(/^[\\/]{2}\?[\\/]UNC(?=[\\/])/i, '\\').replace(/^[\\/]{2}\?[\\/](?=[a-z]:)/i, '')
}

/**
 * Refuses a name that means something else on Windows. `a:b` is a data stream of `a`, `NUL` is a device, and most
 * programs drop a final dot or space, so each could reach a file by a name that the deny list does not know.
 */
export function expectPortableName(name: string, path: string): void {
  if (!DEVICE_NAME.test(name) && !/[<>:"|?*]|[. ]$/.test(name)) return
  throw failure('EINVAL', `${path} cannot be used: Windows does not allow the name ${name}`, path)
}

/** Windows cannot rename or delete a file while another process has it open without sharing, so it is tried again. */
export async function retryIfInUse(operation: () => Promise<void>): Promise<void> {
  for (const delay of IS_WINDOWS ? RETRY_DELAYS_MS : []) {
    try {
      return await operation()
    } catch (error) {
      if (!hasCode(error, 'EPERM', 'EBUSY', 'EACCES')) throw error
      await sleep(delay)
    }
  }
  return operation()
}
