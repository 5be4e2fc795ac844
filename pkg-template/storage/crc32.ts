const POLYNOMIAL = 0xedb8_8320

/** Eight tables of 256, so that eight bytes are taken at a time. Made at first use. */
let tables: DataView | undefined

const entry = (from: DataView, table: number, byte: number) =>
  from.getInt32((table << 10) | ((byte & 0xff) << 2), true)

function makeTables(): DataView {
  const made = new DataView(new ArrayBuffer(8 * 256 * 4))
  for (let index = 0; index < 8 * 256; index++) {
    let crc = index < 256 ? index : made.getInt32((index - 256) * 4, true)
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1
    made.setInt32(index * 4, crc, true)
  }
  return made
}

/** The CRC-32 of zlib and PNG, going on from that of `earlier` bytes. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  tables ??= makeTables()
  const t = tables
  const { length } = bytes
  const view = new DataView(bytes.buffer, bytes.byteOffset, length)
  let crc = ~earlier
  let at = 0
  for (; at + 8 <= length; at += 8) {
    const low = view.getInt32(at, true) ^ crc
    const high = view.getInt32(at + 4, true)
    crc = entry(t, 7, low) ^ entry(t, 6, low >> 8) ^ entry(t, 5, low >> 16) ^ entry(t, 4, low >> 24)
    crc ^= entry(t, 3, high) ^ entry(t, 2, high >> 8) ^ entry(t, 1, high >> 16) ^ entry(t, 0, high >> 24)
  }
  for (; at < length; at++) crc = (crc >>> 8) ^ entry(t, 0, crc ^ view.getUint8(at))
  return ~crc >>> 0
}
