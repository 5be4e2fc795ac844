import { type Memory, REPLY_ADDRESS, REPLY_LENGTH } from './memory.ts'
import { ReplyError } from './reply-error.ts'
import type { Reply, ReplyForm, ReplyOptions, RespNode } from './types.ts'
import { readAscii, readShortAscii, readText, readUtf8 } from './utf8.ts'

const SIMPLE = 0x2b // +
const ERROR = 0x2d // -
const INTEGER = 0x3a // :
const BULK = 0x24 // $
const ARRAY = 0x2a // *
const NULL = 0x5f // _
const DOUBLE = 0x2c // ,
const BOOLEAN = 0x23 // #
const BIG_NUMBER = 0x28 // (
const VERBATIM = 0x3d // =
const MAP = 0x25 // %
const SET = 0x7e // ~
const PUSH = 0x3e // >
const ATTRIBUTES = 0x7c // |

const CR = 0x0d
const MINUS = 0x2d
const ZERO = 0x30
/** A verbatim string starts with its format: `txt:`. */
const FORMAT_PREFIX = 4

export type AnyReply = Reply | RespNode

/** The form that `options` ask for. Checked before a command runs, so a typo changes nothing. */
export function formOf(options: ReplyOptions | undefined): ReplyForm {
  const form = options?.as
  if (form === undefined || form === 'bytes' || form === 'resp') return form
  throw new TypeError(`The option "as" must be 'bytes' or 'resp', not ${String(form)}`)
}

/** The engine's whole reply, when it has said that this is a bulk string of 2 to 32 ASCII bytes. */
export function readShortBulk(memory: Memory): string {
  const length = memory.word(REPLY_LENGTH)
  // With ten bytes or more, the header takes a second digit.
  const header = length < 16 ? 4 : 5
  return readShortAscii(memory.view, memory.word(REPLY_ADDRESS) + header, length - header - 2)
}

/** Reads the engine's own RESP, which is whole and well formed. Nothing read refers to `bytes`. */
export class ReplyReader {
  bytes: Uint8Array
  at = 0
  /** Whether all that it will read is known to be ASCII. */
  isAscii = false

  constructor(bytes: Uint8Array) {
    this.bytes = bytes
  }

  read(form: ReplyForm): AnyReply {
    return form === 'resp' ? this.node() : this.value(form === 'bytes')
  }

  private value(asBytes: boolean): Reply {
    const type = this.bytes[this.at++]
    if (type === BULK) {
      const length = this.count()
      return length < 0 ? null : this.payload(length, asBytes)
    }
    if (type === SIMPLE) return this.line()
    if (type === INTEGER) return this.integer()
    return this.rarerValue(type, asBytes)
  }

  private rarerValue(type: number | undefined, asBytes: boolean): Reply {
    switch (type) {
      case ARRAY:
      case PUSH: {
        const count = this.count()
        return count < 0 ? null : this.values(count, asBytes)
      }
      case SET:
        return new Set(this.values(this.count(), asBytes))
      case MAP: {
        const map = new Map<Reply, Reply>()
        for (let left = this.count(); left > 0; left--) {
          map.set(this.value(asBytes), this.value(asBytes))
        }
        return map
      }
      case ERROR:
        return new ReplyError(this.line())
      case NULL:
        this.at += 2
        return null
      case DOUBLE:
        return parseDouble(this.line())
      case BOOLEAN:
        return this.line() === 't'
      case BIG_NUMBER:
        return parseBigNumber(this.line())
      case VERBATIM: {
        const length = this.count()
        this.at += FORMAT_PREFIX
        return this.payload(length - FORMAT_PREFIX, asBytes)
      }
      case ATTRIBUTES:
        this.values(2 * this.count(), true)
        return this.value(asBytes)
      default:
        throw new Error(`Redlet sent a reply of the unknown type ${type}`)
    }
  }

  private values(count: number, asBytes: boolean): Reply[] {
    const values: Reply[] = []
    for (let i = 0; i < count; i++) values.push(this.value(asBytes))
    return values
  }

  private node(): RespNode {
    const type = this.bytes[this.at++]
    switch (type) {
      case SIMPLE:
      case ERROR:
        return { type: type === SIMPLE ? 'simple' : 'error', value: this.line() }
      case INTEGER:
        return { type: 'integer', value: this.integer() }
      case BULK: {
        const length = this.count()
        return length < 0 ? nullNode() : { type: 'bulk', value: this.copy(length) }
      }
      case ARRAY:
      case SET:
      case PUSH: {
        const length = this.count()
        if (length < 0) return nullNode()
        const value = Array.from({ length }, () => this.node())
        return { type: type === ARRAY ? 'array' : type === SET ? 'set' : 'push', value }
      }
      case MAP: {
        const pair = (): [RespNode, RespNode] => [this.node(), this.node()]
        return { type: 'map', value: Array.from({ length: this.count() }, pair) }
      }
      case DOUBLE: {
        const text = this.line()
        return { type: 'double', value: parseDouble(text), text }
      }
      case BOOLEAN:
        return { type: 'boolean', value: this.line() === 't' }
      case BIG_NUMBER: {
        const value = parseBigNumber(this.line())
        return typeof value === 'bigint' ? { type: 'bignum', value } : { type: 'simple', value }
      }
      case VERBATIM: {
        const length = this.count()
        const format = readText(this.bytes, this.at, this.at + FORMAT_PREFIX - 1)
        this.at += FORMAT_PREFIX
        return { type: 'verbatim', format, value: this.copy(length - FORMAT_PREFIX) }
      }
      case ATTRIBUTES:
        this.values(2 * this.count(), true)
        return this.node()
      default:
        this.rarerValue(type, true)
        return nullNode()
    }
  }

  private payload(length: number, asBytes: boolean): string | Uint8Array {
    if (asBytes) return this.copy(length)
    const { bytes, at } = this
    const text = this.isAscii ? readAscii(bytes, at, at + length) : readUtf8(bytes, at, at + length)
    if (text === undefined) return this.copy(length)
    this.at += length + 2
    return text
  }

  private copy(length: number): Uint8Array {
    const start = this.at
    this.at = start + length + 2
    return this.bytes.slice(start, start + length)
  }

  private line(): string {
    const { bytes, at } = this
    if (bytes[at] === 0x4f && bytes[at + 1] === 0x4b && bytes[at + 2] === CR) {
      this.at = at + 4
      return 'OK'
    }
    const end = bytes.indexOf(CR, at)
    this.at = end + 2
    return readText(bytes, at, end)
  }

  /** A line of digits; inexact beyond 2^53. */
  private count(): number {
    const { bytes } = this
    let at = this.at
    const negative = bytes[at] === MINUS
    if (negative) at++
    let value = 0
    for (let byte = bytes[at] as number; byte >= ZERO; byte = bytes[++at] as number) {
      value = value * 10 + (byte - ZERO)
    }
    this.at = at + 2
    return negative ? -value : value
  }

  private integer(): number | bigint {
    const start = this.at
    const value = this.count()
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value
    return BigInt(readText(this.bytes, start, this.at - 2))
  }
}

function nullNode(): RespNode {
  return { type: 'null', value: null }
}

/** What a command answers when `CLIENT REPLY` has silenced it. */
export function noReply(form: ReplyForm): AnyReply {
  return form === 'resp' ? nullNode() : null
}

function parseDouble(text: string): number {
  if (text === 'inf') return Number.POSITIVE_INFINITY
  return text === '-inf' ? Number.NEGATIVE_INFINITY : Number(text)
}

/** A script can pass off any text as a big number; such text stays a string. */
function parseBigNumber(text: string): bigint | string {
  return /^[+-]?\d+$/.test(text) ? BigInt(text) : text
}
