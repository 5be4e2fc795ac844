// RESP2 for commands and replies that travel between hosts, rather than into the engine's memory.

import type { RespNode } from './types.ts'
import { utf8Length, writeUtf8 } from './utf8.ts'

/** An argument, or a piece of output: text stands for its UTF-8. */
export type Word = string | Uint8Array

const lengthOf = (word: Word): number => (typeof word === 'string' ? utf8Length(word) : word.length)

export function joinBytes(words: readonly Word[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(words.reduce((sum, word) => sum + lengthOf(word), 0))
  let at = 0
  for (const word of words) {
    if (typeof word === 'string') {
      at = writeUtf8(word, bytes, at, bytes.length)
    } else {
      bytes.set(word, at)
      at += word.length
    }
  }
  return bytes
}

export function encodeCommands(commands: readonly (readonly Word[])[]): Uint8Array<ArrayBuffer> {
  const output: Word[] = []
  for (const command of commands) {
    output.push(`*${command.length}\r\n`)
    for (const word of command) output.push(`$${lengthOf(word)}\r\n`, word, '\r\n')
  }
  return joinBytes(output)
}

/** Takes the replies of a RESP2 client. */
export function encodeReplies(replies: readonly RespNode[]): Uint8Array<ArrayBuffer> {
  const output: Word[] = []
  function write({ type, value }: RespNode): void {
    if (type === 'bulk') output.push(`$${value.length}\r\n`, value, '\r\n')
    else if (type === 'simple') output.push(`+${value}\r\n`)
    else if (type === 'error') output.push(`-${value}\r\n`)
    else if (type === 'integer') output.push(`:${value}\r\n`)
    else if (type === 'null') output.push('$-1\r\n')
    else if (type === 'array') {
      output.push(`*${value.length}\r\n`)
      value.forEach(write)
    } else throw new TypeError(`RESP2 has no ${type} replies`)
  }
  replies.forEach(write)
  return joinBytes(output)
}
