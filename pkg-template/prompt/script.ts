// Reads commands as people type, paste and save them. Within a line, the rules are redis-cli's.
import { type Line, splitWords, WordError } from './words.ts'

/** One command of a script. */
export interface Statement {
  /** Where it starts, counting from 1. */
  line: number
  /** As it was written, less any copied prompt. */
  text: string
  argv: Uint8Array[]
}

/** A line that cannot be read, or that could be read in two ways. */
export class ScriptError extends Error {
  /** Whether more lines could mend it, by closing a quote. */
  readonly unfinished: boolean

  constructor(line: number, cause: string, unfinished = false) {
    super(`line ${line}: ${cause}`)
    this.unfinished = unfinished
  }
}

const LINE_END = /\r\n?|\n/
const INDENT = /^[\s\u200b\u2060]+/
const PROMPT = /^(?:redis\s)?[\w.:/[\]-]*(?:\((?:TX|subscribed\smode)\))?>(?:\s+|$|(?=[a-z]{3}))/i
const SHELL = /^(?:\$\s+)?(?:redis|valkey)-cli(?:\s+(?:-[hp]\s+\S+|--(?:no-)?raw))*(?:\s+|$)(?![\s-])/
const COMMENT = /^(?:#|\/\/|--|```)/
const COPIED_REPLY =
  /^(?:["“(]|\d+[)#~]\s|-> |Reading\smessages|(?:-?[\d.]+|OK|QUEUED|PONG|string|list|set|zset|hash|stream|none)\s*$|\w+:\S*$)/

export const hasCopiedPrompt = (line: string): boolean => PROMPT.test(line.trim()) || SHELL.test(line.trim())

/**
 * Every command in `source`. Throws a `ScriptError` before giving any, so a bad script runs nothing.
 * `followsPrompt` says that it comes after a copied prompt, and so may start with a copied reply.
 */
export function parseScript(source: string, followsPrompt = false): Statement[] {
  // Old Windows tools end a file with Ctrl-Z.
  const lines = (source.endsWith('\x1a') ? source.slice(0, -1) : source).split(LINE_END)
  const statements: Statement[] = []
  let isTranscript = followsPrompt
  for (let index = 0; index < lines.length; ) {
    const line = index + 1
    const given = withoutColours(lines[index++]).replace(INDENT, '')
    const text = given.replace(PROMPT, '').replace(SHELL, '')
    if (text !== given) isTranscript = true
    else if (isTranscript && COPIED_REPLY.test(text)) continue
    if (text === '' || COMMENT.test(text)) continue
    if (/^\*\d+$/.test(text)) throw new ScriptError(line, 'this is RESP. Write one command a line instead')
    const read = readLine(text, line, () => lines[index++])
    if (read.text.includes('\0')) {
      throw new ScriptError(line, 'there is a NUL character here. Remove it, or write it in quotes as \\x00')
    }
    statements.push({ line, text: read.text.trimEnd(), argv: read.argv })
  }
  return statements
}

/** A line that starts in colour was copied from a terminal's log. Elsewhere, such a code may be data. */
function withoutColours(line: string): string {
  if (!line.startsWith('\x1b[')) return line
  return line
    .split('\x1b')
    .map((part) => part.replace(/^\[[\d;]*m/, ''))
    .join('')
}

function readLine(text: string, line: number, nextLine: () => string | undefined): Line {
  try {
    return splitWords(text, nextLine)
  } catch (error) {
    throw error instanceof WordError ? new ScriptError(line, error.message, error.unfinished) : error
  }
}
