// Redis Cluster's way of placing keys.

import { joinBytes, type Word } from '../resp-writer.ts'

export const SLOTS = 16_384

const OPEN_BRACE = 0x7b
const CLOSE_BRACE = 0x7d

/** The part of a key that is hashed: what its first braces hold, if anything, or else all of it. */
export function hashedPart(key: Word): Uint8Array {
  const bytes = typeof key === 'string' ? joinBytes([key]) : key
  const start = bytes.indexOf(OPEN_BRACE) + 1
  const end = start > 0 ? bytes.indexOf(CLOSE_BRACE, start) : -1
  return end > start ? bytes.subarray(start, end) : bytes
}

/** The XMODEM variant. */
function crc16(bytes: Uint8Array): number {
  let crc = 0
  for (const byte of bytes) {
    crc ^= byte << 8
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff
  }
  return crc
}

/** Each shard has one run of slots. Stored data depends on this, so it can never change. */
export function shardOf(key: Word, shards: number): number {
  return Math.floor(((crc16(hashedPart(key)) % SLOTS) * shards) / SLOTS)
}
