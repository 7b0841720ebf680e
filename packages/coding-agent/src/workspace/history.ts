/** What one conversation has read and written: enough to notice a change that it has not seen. */

import { readFile, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { crypto } from '../builtins.js'
import { hasCode, ifMissing } from '../errors.js'
import { pathWithin } from './paths.js'

/** Smaller files are compared by content, so that a checkout or a save that changes no byte is not a change. */
const MAX_HASHED_BYTES = 8 * 2 ** 20

export class History {
  /** A fingerprint for each real path, in the order of last use. */
  readonly #files = new Map<string, string | undefined>()

  /**
   * Runs `read`, and counts the file as seen unless that fails or starts past the end. For a binary file, its size is
   * all there is to see.
   */
  async recordRead<Lines extends { text: string; totalLines: number }>(real: string, read: () => Promise<Lines>) {
    // The fingerprint is taken first, so that a change during the read does not count as seen.
    const seen = await fingerprint(real)
    try {
      const result = await read()
      if (result.text !== '' || result.totalLines === 0) this.#set(real, seen)
      return result
    } catch (error) {
      if (hasCode(error, 'ERR_BINARY_FILE')) this.#set(real, seen)
      throw error
    }
  }

  /**
   * `wasChanged` is what `hasChanged` said before the write. Such a file still counts as changed afterwards, since
   * editing one line does not show the model what someone else did to the others.
   */
  async recordWrite(real: string, bytes: Uint8Array, wasChanged: boolean): Promise<void> {
    if (wasChanged) this.#set(real, this.#files.get(real))
    else this.#set(real, bytes.length > MAX_HASHED_BYTES ? await fingerprint(real) : hash(bytes))
  }

  /** Follows the move of a file or a folder, or without `to` its deletion. */
  recordMove(from: string, to?: string): void {
    for (const [real, seen] of [...this.#files]) {
      const path = pathWithin(from, real)
      if (path === undefined) continue
      this.#files.delete(real)
      if (to !== undefined) this.#set(join(to, path), seen)
    }
  }

  /** False for a file that was never seen, and for one that is gone: writing either loses nothing that was seen. */
  async hasChanged(real: string): Promise<boolean> {
    if (!this.#files.has(real)) return false
    const current = await fingerprint(real)
    return current !== undefined && current !== this.#files.get(real)
  }

  /** Real paths, the latest first. */
  recent(limit: number): string[] {
    return [...this.#files.keys()].slice(-limit).reverse()
  }

  #set(real: string, seen: string | undefined): void {
    this.#files.delete(real)
    this.#files.set(real, seen)
  }
}

async function fingerprint(real: string): Promise<string | undefined> {
  const stats = await stat(real, { bigint: true }).catch(ifMissing)
  if (!stats?.isFile()) return undefined
  return stats.size > MAX_HASHED_BYTES ? `${stats.ino} ${stats.size} ${stats.mtimeNs}` : hash(await readFile(real))
}

function hash(bytes: Uint8Array): string {
  return crypto().createHash('sha256').update(bytes).digest('base64')
}
