// Replies, written as redis-cli writes them.

import { joinBytes } from '../resp-writer.ts'
import { FrameReader, textOf } from './frames.ts'

/** What a piece of output is, for those who colour it. */
export type Tone = 'plain' | 'index' | 'string' | 'number' | 'error' | 'nil'
export type Span = [tone: Tone, text: string]

export interface FormatOptions {
  /** The command that this answers: a few have their text shown as it is. */
  command?: string
  /** About how many characters to write before saying that there is more. */
  limit?: number
}

const PLAIN_TEXT =
  /^(?:info|lolwut|client (?:list|info)|memory (?:doctor|malloc-stats)|latency (?:doctor|graph))(?: |$)/
const EMPTY: Record<string, string> = { '*': 'array', '%': 'hash', '~': 'set', '>': 'push' }
const MARKS: Record<string, string> = { '%': '#', '~': '~' }
const LABELS: Record<string, string> = { ':': 'integer', ',': 'double', '(': 'big number' }
const NAMED: Record<number, string> = { 7: 'a', 8: 'b', 9: 't', 10: 'n', 13: 'r', 34: '"', 92: '\\' }
const ESCAPED = Array.from({ length: 256 }, (_, byte) => {
  if (NAMED[byte]) return `\\${NAMED[byte]}`
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, '0')}`
})

/** Bytes as ASCII that reads back, between double quotes, as the same bytes. */
export function escapeBytes(bytes: Uint8Array): string {
  let text = ''
  for (const byte of bytes) text += ESCAPED[byte]
  return text
}

/** One frame as redis-cli shows it in a terminal, without the last line's end. */
export function formatReply(frame: Uint8Array, options: FormatOptions = {}): Span[] {
  const { command = '', limit = Number.POSITIVE_INFINITY } = options
  const reader = new FrameReader(frame).next()
  const spans: Span[] = []
  let room = limit
  let isCut = false

  function add(tone: Tone, text: string): void {
    spans.push([tone, text])
    room -= text.length
  }

  function payload(): Uint8Array {
    const whole = reader.payload
    const most = Math.max(room, 100)
    isCut ||= whole.length > most
    return isCut ? whole.subarray(0, most) : whole
  }

  function value(indent: string): void {
    const { type, size } = reader
    if (reader.isAggregate && size > 0) aggregate(indent)
    else if (reader.isAggregate) add('nil', `(empty ${EMPTY[type]})`)
    else if (type === '$') add('string', `"${escapeBytes(payload())}"`)
    else if (type === '_') add('nil', '(nil)')
    else if (type === '#') add('number', textOf(payload()) === 't' ? '(true)' : '(false)')
    else if (type === '-') add('error', `(error) ${textOf(payload())}`)
    else if (type in LABELS) add('number', `(${LABELS[type]}) ${textOf(payload())}`)
    else add('plain', textOf(payload()))
  }

  function aggregate(indent: string): void {
    const { type, size } = reader
    const count = type === '%' ? size / 2 : size
    const width = String(count).length
    const inner = indent + ' '.repeat(width + 2)
    for (let i = 1; i <= count; i++) {
      isCut ||= room < 0
      if (isCut) return
      add('index', `${i > 1 ? `\n${indent}` : ''}${String(i).padStart(width)}${MARKS[type] ?? ')'} `)
      reader.next()
      value(inner)
      if (type !== '%' || isCut) continue
      reader.next()
      add('index', takesLines(frame, reader) ? ` => \n${inner}` : ' => ')
      value(inner)
    }
  }

  const invalidated = reader.type === '>' ? invalidatedKeys(frame) : undefined
  if (invalidated !== undefined) add('plain', `-> invalidate: ${invalidated}`)
  else if ('$='.includes(reader.type) && PLAIN_TEXT.test(command)) {
    add('plain', textOf(payload()).replace(/\n$/, ''))
  } else value('')
  if (isCut) add('nil', `\n… the rest of this ${frame.length.toLocaleString('en')}-byte reply is not shown`)
  return spans
}

/** Whether the reader's current value fills more than a line. */
function takesLines(frame: Uint8Array, { type, size, at }: FrameReader): boolean {
  const isMap = type === '%'
  if (size !== (isMap ? 2 : 1)) return size > 0
  const rest = frame.subarray(at)
  const inner = new FrameReader(rest).next()
  if (isMap) {
    // Past the key, to the value.
    for (let left = inner.size; left > 0; ) left += inner.next().size - 1
    inner.next()
  }
  return takesLines(rest, inner)
}

function invalidatedKeys(frame: Uint8Array): string | undefined {
  const reader = new FrameReader(frame).next()
  if (textOf(reader.next().payload) !== 'invalidate' || reader.next().type !== '*') return undefined
  return Array.from({ length: reader.size }, () => `'${textOf(reader.next().payload)}'`).join(', ')
}

/** One frame as redis-cli writes it into a pipe: bare values, one a line. */
export function formatRaw(frame: Uint8Array, command = ''): Uint8Array {
  const reader = new FrameReader(frame)
  const parts: Uint8Array[] = []
  const add = (text: string) => parts.push(Uint8Array.from(text, (letter) => letter.charCodeAt(0)))

  function value(): void {
    const { type, size } = reader.next()
    for (let i = 0; i < size; i++) {
      if (i > 0) add(type === '%' && i % 2 === 1 ? ' ' : '\n')
      value()
    }
    if (type === '#') add(textOf(reader.payload) === 't' ? '(true)' : '(false)')
    else if (type !== '_' && !'*~>%'.includes(type)) parts.push(reader.payload)
    if (type === '-') add('\n')
  }

  value()
  if (!PLAIN_TEXT.test(command) || parts.at(-1)?.at(-1) !== 0x0a) add('\n')
  return joinBytes(parts)
}
