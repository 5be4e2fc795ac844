// Builds RDB bytes by hand, as Latin-1 text: for encodings that no installed Redis writes, and for lies.

const CRC_TABLE = Array.from({ length: 256 }, (_, byte) => {
  let sum = BigInt(byte)
  for (let bit = 0; bit < 8; bit++) sum = (sum >> 1n) ^ (sum & 1n ? 0x95ac9329ac4bc9b5n : 0n)
  return sum
})

export const toBuffer = (text) => Buffer.from(text, 'latin1')
export const toText = (bytes) => Buffer.from(bytes).toString('latin1')
export const byte = (...values) => String.fromCharCode(...values)

export function little(width, value) {
  return byte(...Array.from({ length: width }, (_, i) => Number((BigInt(value) >> BigInt(8 * i)) & 255n)))
}

export const big = (width, value) => [...little(width, value)].reverse().join('')

function sealed(text) {
  let sum = 0n
  for (const value of toBuffer(text)) sum = CRC_TABLE[Number(sum & 255n) ^ value] ^ (sum >> 8n)
  return text + little(8, sum)
}

export function number(value) {
  if (value < 64) return byte(Number(value))
  if (value < 16384) return big(2, 0x4000 | Number(value))
  return value < 2 ** 32 ? byte(0x80) + big(4, value) : byte(0x81) + big(8, value)
}

export const string = (text) => number(text.length) + text
export const strings = (...texts) => texts.map(string).join('')

export const payload = (records, version = 9) => sealed(records + little(2, version))
export const file = (records, version = 9) => sealed(`REDIS${String(version).padStart(4, '0')}${records}\xff`)
export const payloadVersion = (text) => text.charCodeAt(text.length - 10)

const ZIPLIST_INTEGERS = [
  [0xfe, 1],
  [0xc0, 2],
  [0xf0, 3],
  [0xd0, 4],
  [0xe0, 8],
]

function ziplistElement(value) {
  if (typeof value === 'string') return string(value)
  if (value >= 0 && value <= 12) return byte(0xf1 + value)
  const [form, width] = ZIPLIST_INTEGERS.find(
    ([, w]) => BigInt.asIntN(8 * w, BigInt(value)) === BigInt(value),
  )
  return byte(form) + little(width, value)
}

export function ziplist(...values) {
  let [body, last] = ['', '']
  for (const value of values) {
    last =
      (last.length < 254 ? byte(last.length) : byte(254) + little(4, last.length)) + ziplistElement(value)
    body += last
  }
  const header = little(4, body.length + 11) + little(4, 10 + body.length - last.length)
  return string(`${header}${little(2, values.length)}${body}\xff`)
}

/** Of numbers up to 127 and strings up to 63 bytes. */
export function listpack(...values) {
  const element = (value) => (typeof value === 'string' ? byte(0x80 | value.length) + value : byte(value))
  const body = values.map((value) => element(value) + byte(element(value).length)).join('')
  return string(`${little(4, body.length + 7)}${little(2, values.length)}${body}\xff`)
}

export const intset = (width, ...values) =>
  string(little(4, width) + little(4, values.length) + values.map((value) => little(width, value)).join(''))

export const streamId = (ms, seq) => big(8, ms) + big(8, seq)

/** An LZF string of one letter, `1 + 264 * runs` bytes long, whatever it claims. */
export function compressed(runs, claimed = 1 + 264 * runs) {
  const body = `\x00a${'\xe0\xff\x00'.repeat(runs)}`
  return byte(0xc3) + number(body.length) + number(claimed) + body
}

export function moduleId(name) {
  const letters = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'
  return number([...name].reduce((id, letter) => (id << 6n) | BigInt(letters.indexOf(letter)), 0n) << 10n)
}
