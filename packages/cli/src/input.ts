import { readSync } from 'node:fs'

const STDIN = 0
const CHUNK_BYTES = 4096

/** Reads all of standard input. It avoids `process.stdin` where it can, because that loads the stream modules. */
export async function readInput(): Promise<string> {
  const chunks: Buffer[] = []
  try {
    for (let chunk = readChunk(); chunk.length > 0; chunk = readChunk()) chunks.push(chunk)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    // EAGAIN comes from a non-blocking pipe whose writer is late. On Windows, the end of a pipe is the error EOF.
    if (code === 'EAGAIN') for await (const chunk of process.stdin) chunks.push(chunk)
    else if (code !== 'EOF') throw error
  }
  return Buffer.concat(chunks).toString()
}

function readChunk(): Buffer {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES)
  return buffer.subarray(0, readSync(STDIN, buffer))
}
