import type { Storage } from './storage.ts'

export function concat(parts: readonly Uint8Array[], roomInFront = 0): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, roomInFront))
  let at = roomInFront
  for (const part of parts) {
    joined.set(part, at)
    at += part.length
  }
  return joined
}

/** Reads exact lengths from bytes that come cut anywhere. */
export class ChunkReader {
  /** How many bytes have been taken. */
  offset = 0
  private readonly chunks: AsyncGenerator<Uint8Array, void>
  private rest: Uint8Array = new Uint8Array(0)

  constructor(source: ReturnType<Storage['read']>) {
    this.chunks = (async function* () {
      for await (const chunk of source) {
        if (!ArrayBuffer.isView(chunk)) throw new TypeError('A storage must give Uint8Arrays from read()')
        yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)
      }
    })()
  }

  /** The next `length` bytes, or fewer at the end. */
  async take(length: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = []
    for (let missing = length; missing > 0; ) {
      if (this.rest.length === 0) {
        const next = await this.chunks.next()
        if (next.done) break
        this.rest = next.value
      }
      const part = this.rest.subarray(0, missing)
      this.rest = this.rest.subarray(part.length)
      parts.push(part)
      missing -= part.length
      this.offset += part.length
    }
    return parts.length === 1 ? (parts[0] as Uint8Array) : concat(parts)
  }

  /** Lets the source clean up, if it was not read to its end. */
  async close(): Promise<void> {
    await this.chunks.return()
  }
}
