// Text to and from wasm memory. A call into the host's codec costs as much as some thirty
// characters done here, so short strings stay in JavaScript. Long ones use Node's Buffer methods
// (which need no subarray), else TextEncoder and TextDecoder, else (in jsdom) the loops here.

/** The longest string that is quicker to convert here than in the host. */
export const SHORT = 32
/** Every host can make a string this long. */
const LONGEST_SAFE_STRING = 1 << 27
const REPLACEMENT = 0xfffd

interface BufferMethods {
  utf8Write(this: Uint8Array, text: string, at: number, limit: number): number
  utf8Slice(this: Uint8Array, start: number, end: number): string
  latin1Slice(this: Uint8Array, start: number, end: number): string
}

/** Buffer's codec, if this host has one that works on a plain Uint8Array. */
function findBufferMethods(): BufferMethods | undefined {
  try {
    const { utf8Write, utf8Slice, latin1Slice } = Reflect.get(globalThis, 'Buffer').prototype as BufferMethods
    const probe = new Uint8Array(8).fill(0x61)
    const end = 1 + utf8Write.call(probe, '\ufeffé', 1, 7)
    const works = latin1Slice.call(probe, 0, 1) + utf8Slice.call(probe, 1, end) === 'a\ufeffé'
    return works ? { utf8Write, utf8Slice, latin1Slice } : undefined
  } catch {
    return undefined
  }
}

const buffer = findBufferMethods()
const encoder = typeof TextEncoder === 'function' ? new TextEncoder() : undefined
const decoder =
  typeof TextDecoder === 'function' ? new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }) : undefined

/** The size of `text` in UTF-8. */
export function utf8Length(text: string): number {
  let length = text.length
  if (!/[\u0080-\uffff]/.test(text)) return length
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number
    if (point >= 0x80) length += point < 0x800 ? 1 : 2
    if (point > 0xffff) i++
  }
  return length
}

/** Writes a short string four characters at a time. False if it was not ASCII, and must be done again. */
export function writeAscii(text: string, view: DataView, at: number): boolean {
  const length = text.length
  let bits = 0
  let i = 0
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i)
    const b = text.charCodeAt(i + 1)
    const c = text.charCodeAt(i + 2)
    const d = text.charCodeAt(i + 3)
    bits |= a | b | c | d
    view.setInt32(at + i, a | (b << 8) | (c << 16) | (d << 24), true)
  }
  for (; i < length; i++) {
    const code = text.charCodeAt(i)
    bits |= code
    view.setUint8(at + i, code)
  }
  return bits < 0x80
}

/** Writes `text`, which must fit between `at` and `limit`, and returns where it ends. */
export function writeUtf8(text: string, bytes: Uint8Array, at: number, limit: number): number {
  if (text.length <= SHORT) return writeByHand(text, bytes, at)
  if (buffer) return at + buffer.utf8Write.call(bytes, text, at, limit - at)
  if (encoder) return at + encoder.encodeInto(text, bytes.subarray(at, limit)).written
  return writeByHand(text, bytes, at)
}

function writeByHand(text: string, bytes: Uint8Array, start: number): number {
  let at = start
  for (let i = 0; i < text.length; i++) {
    let point = text.codePointAt(i) as number
    if (point < 0x80) {
      bytes[at++] = point
      continue
    }
    if (point > 0xffff) i++
    else if (point >= 0xd800 && point <= 0xdfff) point = REPLACEMENT
    let following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3
    bytes[at++] = (0xff80 >> following) | (point >> (6 * following))
    while (following-- > 0) bytes[at++] = 0x80 | ((point >> (6 * following)) & 0x3f)
  }
  return at
}

/** The bytes from `start` to `end` as text, or undefined if they are not valid UTF-8. */
export function readUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > SHORT) return readLong(bytes, start, end)
  let bits = 0
  for (let at = start; at < end; at++) bits |= bytes[at] as number
  return bits < 0x80 ? readAscii(bytes, start, end) : readByHand(bytes, start, end)
}

/** Text for lines that must be strings: bytes that are not UTF-8 are read as Latin-1. */
export function readText(bytes: Uint8Array, start: number, end: number): string {
  return (
    readUtf8(bytes, start, end) ??
    Array.from(bytes.subarray(start, end), (byte) => String.fromCharCode(byte)).join('')
  )
}

/** As `readUtf8`, for bytes that are known to be ASCII. */
export function readAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start
  if (length > SHORT || start + SHORT > bytes.length) return readLongAscii(bytes, start, end)
  // Reading too much and cutting is quicker than any call whose number of arguments varies.
  if (length <= 16) return readSixteen(bytes, start).slice(0, length)
  return readSixteen(bytes, start) + readSixteen(bytes, start + 16).slice(0, length - 16)
}

/** As `readAscii`, for at most `SHORT` bytes in memory that goes on for as many. */
export function readShortAscii(view: DataView, at: number, length: number): string {
  const head = readFourWords(view, at)
  if (length <= 16) return length === 16 ? head : head.slice(0, length)
  return head + readFourWords(view, at + 16).slice(0, length - 16)
}

/** `readSixteen` with four loads, which is a few nanoseconds quicker. Only wasm memory has a view at hand. */
function readFourWords(view: DataView, at: number): string {
  const a = view.getInt32(at, true)
  const b = view.getInt32(at + 4, true)
  const c = view.getInt32(at + 8, true)
  const d = view.getInt32(at + 12, true)
  // biome-ignore format: a word to a line
  return String.fromCharCode(
    a & 127, (a >> 8) & 127, (a >> 16) & 127, (a >> 24) & 127,
    b & 127, (b >> 8) & 127, (b >> 16) & 127, (b >> 24) & 127,
    c & 127, (c >> 8) & 127, (c >> 16) & 127, (c >> 24) & 127,
    d & 127, (d >> 8) & 127, (d >> 16) & 127, (d >> 24) & 127,
  )
}

function readSixteen(bytes: Uint8Array, at: number): string {
  // biome-ignore format: four to a line
  return String.fromCharCode(
    bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3],
    bytes[at + 4], bytes[at + 5], bytes[at + 6], bytes[at + 7],
    bytes[at + 8], bytes[at + 9], bytes[at + 10], bytes[at + 11],
    bytes[at + 12], bytes[at + 13], bytes[at + 14], bytes[at + 15],
  )
}

function readLongAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (!buffer || end - start > LONGEST_SAFE_STRING) return readLong(bytes, start, end)
  return buffer.latin1Slice.call(bytes, start, end)
}

function readLong(bytes: Uint8Array, start: number, end: number): string | undefined {
  try {
    if (buffer) {
      const text = buffer.utf8Slice.call(bytes, start, end)
      // Buffer hides bad bytes behind U+FFFD, so only then is a strict reading needed.
      if (!text.includes('\ufffd')) return text
    }
    return decoder ? decoder.decode(bytes.subarray(start, end)) : readByHand(bytes, start, end)
  } catch {
    // Not UTF-8, or longer than this host's longest string.
    return undefined
  }
}

const SMALLEST_POINT = [0, 0x80, 0x800, 0x10000]

function readByHand(bytes: Uint8Array, start: number, end: number): string | undefined {
  let text = ''
  let at = start
  while (at < end) {
    let point = bytes[at++] as number
    if (point >= 0x80) {
      const following = point >= 0xf0 ? 3 : point >= 0xe0 ? 2 : 1
      if (point < 0xc0 || point > 0xf4 || at + following > end) return undefined
      point &= 0x3f >> following
      for (let i = 0; i < following; i++) {
        const byte = bytes[at++] as number
        if ((byte & 0xc0) !== 0x80) return undefined
        point = (point << 6) | (byte & 0x3f)
      }
      if (point < (SMALLEST_POINT[following] as number) || point > 0x10ffff) return undefined
      if (point >= 0xd800 && point <= 0xdfff) return undefined
    }
    text += String.fromCodePoint(point)
  }
  return text
}
