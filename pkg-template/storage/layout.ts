// The stored bytes: a preamble, a record that holds a snapshot, then records that hold writes.
// docs/storage.md describes them. A record's header has a checksum of its own, so a damaged length
// is never taken for a torn end, and that checksum goes on from the one before, so a record that is
// missing, repeated or out of order is noticed.

import { type ChunkReader, concat } from './chunks.ts'
import { crc32 } from './crc32.ts'

const MAGIC = Uint8Array.from('REDLETDB', (letter) => letter.charCodeAt(0))
const VERSION = 1
/** The magic, the version, and their checksum. */
const PREAMBLE = 16
/** The payload's length, its checksum, and the header's checksum. */
const HEADER = 12
/** Writes are packed into records of about this size, so that none takes much memory to replay. */
const RECORD_SIZE = 256 * 1024

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** Bytes for a storage, and whether they take the place of all that it has. */
export interface Batch {
  bytes: Uint8Array
  replaces: boolean
}

/** Lays out a store, and keeps the bytes that have yet to go to it. */
export class LayoutWriter {
  /** The size of the preamble and the snapshot. */
  baseSize = 0
  /** The size of the store once it has every byte. */
  size = 0
  private chain = 0
  private replaces = false
  private records: Uint8Array[] = []
  private writes: Uint8Array[] = []
  private writesSize = 0

  /** Goes on from the end of a store that was read. */
  resume({ baseSize, size, chain }: LayoutReader): void {
    this.baseSize = baseSize
    this.size = size
    this.chain = chain
  }

  /** Starts over from a snapshot, which holds every write so far. */
  restart(snapshot: Uint8Array): void {
    const bytes = concat([snapshot], PREAMBLE + HEADER)
    this.discard()
    bytes.set(MAGIC)
    viewOf(bytes).setUint32(8, VERSION, true)
    this.chain = crc32(bytes.subarray(0, 12))
    viewOf(bytes).setUint32(12, this.chain, true)
    this.fillHeader(bytes.subarray(PREAMBLE))
    this.records = [bytes]
    this.replaces = true
    this.baseSize = this.size = bytes.length
  }

  add(write: Uint8Array): void {
    this.size += write.length + (this.writes.length === 0 ? HEADER : 0)
    this.writes.push(write)
    this.writesSize += write.length
    if (this.writesSize >= RECORD_SIZE) this.seal()
  }

  get isEmpty(): boolean {
    return this.records.length === 0 && this.writes.length === 0
  }

  take(): Batch {
    if (this.writes.length > 0) this.seal()
    const { records, replaces } = this
    this.discard()
    return { bytes: records.length === 1 ? (records[0] as Uint8Array) : concat(records), replaces }
  }

  /** Forgets what is waiting. If anything was, only `restart` may follow. */
  discard(): void {
    this.records = []
    this.writes = []
    this.writesSize = 0
    this.replaces = false
  }

  private seal(): void {
    const record = concat(this.writes, HEADER)
    this.fillHeader(record)
    this.records.push(record)
    this.writes = []
    this.writesSize = 0
  }

  private fillHeader(record: Uint8Array): void {
    const view = viewOf(record)
    view.setUint32(0, record.length - HEADER, true)
    view.setUint32(4, crc32(record.subarray(HEADER)), true)
    this.chain = crc32(record.subarray(0, 8), this.chain)
    view.setUint32(8, this.chain, true)
  }
}

/** Reads and checks a store: `snapshot` first, then `record` until it gives nothing. */
export class LayoutReader {
  baseSize = 0
  /** Where the last sound record starts. */
  start = 0
  /** Where it ends. */
  size = 0
  chain = 0
  private readonly input: ChunkReader

  constructor(input: ChunkReader) {
    this.input = input
  }

  /** How many bytes follow the last sound record. */
  get tornBytes(): number {
    return this.input.offset - this.size
  }

  /** The snapshot; nothing if the store is new. */
  async snapshot(): Promise<Uint8Array | undefined> {
    const preamble = await this.input.take(PREAMBLE)
    if (preamble.length === 0) return undefined
    if (preamble.subarray(0, MAGIC.length).some((byte, at) => byte !== MAGIC[at])) {
      throw this.damage('it does not begin as a Redlet store does')
    }
    if (preamble.length < PREAMBLE) throw this.damage('its preamble is cut short')
    this.chain = crc32(preamble.subarray(0, 12))
    if (this.chain !== viewOf(preamble).getUint32(12, true))
      throw this.damage('its preamble fails its checksum')
    const version = viewOf(preamble).getUint32(8, true)
    if (version !== VERSION) {
      throw new Error(
        `The store has format version ${version}, and this Redlet reads only version ${VERSION}`,
      )
    }
    this.size = PREAMBLE
    const snapshot = await this.record()
    // A snapshot is only ever written atomically, so no crash can have torn it.
    if (!snapshot) throw this.damage('its snapshot is cut short')
    this.baseSize = this.size
    return snapshot
  }

  /** The next payload; nothing at the end, or at a torn last record. */
  async record(): Promise<Uint8Array | undefined> {
    const header = await this.input.take(HEADER)
    if (header.length < HEADER) return undefined
    const view = viewOf(header)
    const chain = crc32(header.subarray(0, 8), this.chain)
    if (chain !== view.getUint32(8, true)) return this.requireTorn(header, 'header')
    const length = view.getUint32(0, true)
    const payload = await this.input.take(length)
    if (payload.length < length) return undefined
    if (crc32(payload) !== view.getUint32(4, true)) return this.requireTorn(payload, 'content')
    this.chain = chain
    this.start = this.size
    this.size = this.input.offset
    return payload
  }

  /** A power cut can leave a file longer than what reached it, with zeros for the rest. */
  private async requireTorn(failed: Uint8Array, part: string): Promise<undefined> {
    let bytes = failed.subarray(-1)
    while (bytes.every((byte) => byte === 0)) {
      bytes = await this.input.take(RECORD_SIZE)
      if (bytes.length === 0) return undefined
    }
    throw this.damage(`the ${part} of ${this.baseSize ? 'a log record' : 'its snapshot'} fails its checksum`)
  }

  private damage(what: string): Error {
    return new Error(`The store is damaged at byte ${this.size}: ${what}. It was left as it is`)
  }
}
