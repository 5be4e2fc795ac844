// RESP, read in place. A prompt shows the start of a huge reply without building all of it.
import { joinBytes } from '../resp-writer.ts'

const CR = 0x0d
const ZERO = 0x30
const MINUS = 0x2d
const encoder = new TextEncoder()
const decoder = new TextDecoder('utf-8', { ignoreBOM: true })

export const textOf = (bytes: Uint8Array): string => decoder.decode(bytes)

export function encodeRequest(argv: Uint8Array[]): Uint8Array {
  const parts = argv.flatMap((word) => [encoder.encode(`\r\n$${word.length}\r\n`), word])
  return joinBytes([encoder.encode(`*${argv.length}`), ...parts, encoder.encode('\r\n')])
}

/** Steps through values, nested ones included, in the order that they were sent. */
export class FrameReader {
  /** The current value's first character, such as `$`. Every null is `_`. */
  type = ''
  /** How many values lie directly within the current one. A map's keys count too. */
  size = 0
  at = 0
  private start = 0
  private end = 0
  private readonly bytes: Uint8Array

  constructor(bytes: Uint8Array) {
    this.bytes = bytes
  }

  /** The current value, unless it is an aggregate. */
  get payload(): Uint8Array {
    return this.bytes.subarray(this.start, this.end)
  }

  get isAggregate(): boolean {
    return '*~>%'.includes(this.type)
  }

  /** Moves to the next value. Past the end of the bytes, `at` exceeds their length. */
  next(): this {
    const { bytes } = this
    this.type = String.fromCharCode(bytes[this.at])
    this.size = 0
    this.start = this.at + 1
    this.end = this.start
    while (this.end < bytes.length && bytes[this.end] !== CR) this.end++
    this.at = this.end + 2
    const isBulk = this.type === '$' || this.type === '='
    if (!isBulk && !this.isAggregate) return this
    let count = 0
    for (let i = this.start; i < this.end; i++) count = count * 10 + bytes[i] - ZERO
    if (bytes[this.start] === MINUS) {
      this.type = '_'
    } else if (isBulk) {
      this.start = this.at + (this.type === '=' ? 'txt:'.length : 0)
      this.end = this.at + count
      this.at = this.end + 2
    } else {
      this.size = this.type === '%' ? 2 * count : count
    }
    return this
  }
}

/** The whole frames at the start of `bytes`, and what is left. */
export function splitFrames(bytes: Uint8Array): { frames: Uint8Array[]; rest: Uint8Array } {
  const reader = new FrameReader(bytes)
  const frames = []
  for (let start = 0; ; start = reader.at) {
    for (let left = 1; left > 0 && reader.at <= bytes.length; ) left += reader.next().size - 1
    if (reader.at > bytes.length) return { frames, rest: bytes.slice(start) }
    frames.push(bytes.subarray(start, reader.at))
  }
}
