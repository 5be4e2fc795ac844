// RESP for tests, written apart from the package's own reader so that neither hides the other's
// mistakes. Bytes are held as Latin-1 strings, one character a byte.

/** A command as a multibulk request. */
export function encodeCommand(words) {
  let request = `*${words.length}\r\n`
  for (const word of words) request += `$${word.length}\r\n${word}\r\n`
  return request
}

/** The UTF-8 bytes of `text`, as a Latin-1 string. */
export const toBytes = (text) => Buffer.from(String(text)).toString('latin1')

const SIZED = '$=!'
const ITEMS_EACH = { '*': 1, '~': 1, '>': 1, '%': 2, '|': 2 }

/** Cuts a stream into values: `{ type, raw }`, with `text` for a scalar or `items` for an aggregate. */
export class RespParser {
  #input = ''
  #at = 0
  #needed = 0
  #open = []

  /** Input that does not make a whole value yet. */
  get leftover() {
    return this.#open.map(({ node }) => node.raw).join('') + this.#input.slice(this.#at)
  }

  /** Takes more input, and returns the values that it completes. */
  push(bytes) {
    this.#input += bytes
    if (this.#input.length < this.#needed) return []
    const values = []
    for (let token = this.#token(); token; token = this.#token()) {
      if (token.size > 0) this.#open.push(token)
      else this.#complete(token.node, values)
    }
    this.#needed -= this.#at
    this.#input = this.#input.slice(this.#at)
    this.#at = 0
    return values
  }

  #complete(node, values) {
    const parent = this.#open.at(-1)
    if (!parent) return values.push(node)
    parent.node.raw += node.raw
    if (parent.node.items.push(node) === parent.size) this.#complete(this.#open.pop().node, values)
  }

  #token() {
    const input = this.#input
    const start = this.#at
    const lineEnd = input.indexOf('\r\n', start)
    if (lineEnd < 0) return undefined
    const type = input[start]
    let text = input.slice(start + 1, lineEnd)
    let end = lineEnd + 2
    const length = Number(text)
    if (SIZED.includes(type) && length >= 0) {
      this.#needed = end + length + 2
      if (input.length < this.#needed) return undefined
      text = input.slice(end, end + length)
      end = this.#needed
    }
    this.#at = end
    const raw = input.slice(start, end)
    if (type in ITEMS_EACH && length >= 0) {
      return { node: { type, raw, items: [] }, size: length * ITEMS_EACH[type] }
    }
    const isNull = type === '_' || (length < 0 && (type === '*' || type === '$'))
    return { node: isNull ? { type: `${type}nil`, raw } : { type, raw, text }, size: 0 }
  }
}

const ESCAPES = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '"': '\\"', '\\': '\\\\' }

/** Bytes in double quotes, escaped as redis-cli does. */
export function quote(bytes) {
  const escaped = (byte) => ESCAPES[byte] ?? `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`
  return `"${bytes.replace(/[^ -~]|["\\]/g, escaped)}"`
}

/** A value on one line, with its RESP types showing. */
export function show({ type, text, items }) {
  if (items) return `${type === '*' ? '' : type}[${items.map(show).join(', ')}]`
  if (text === undefined) return `(${type})`
  return type === '$' ? quote(text) : type + quote(text).slice(1, -1)
}
