// Splits one command into arguments, and undoes what web pages and word processors do to it.

import { joinBytes } from '../resp-writer.ts'

export interface Line {
  /** All that was read, which is several lines if a quote spans them. */
  text: string
  argv: Uint8Array[]
}

export class WordError extends Error {
  readonly unfinished: boolean

  constructor(message: string, unfinished = false) {
    super(message)
    this.unfinished = unfinished
  }
}

const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g
const ODD_SPACE = new RegExp(ODD_SPACES.source)
const GAP = /[\s\u200b\u2060]*/y
const ENDS_WORD = /^$|[\s\u200b\u2060]/
const BARE = /[^\s\u200b\u2060"']*/y
const INSIDE_WORD = /[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff][^\s\u200b\u2060"'“”„‘’‚]/y
const CURLY_DOUBLE = /[“”„]/g
const CURLY_SINGLE = /[‘’‚]/g
const TAKES_LUA = /^(?:eval|eval_ro|script|function)\s/i
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', a: '\x07' }

const encoder = new TextEncoder()

/** `nextLine` is asked for more while a quote around Lua or JSON is open. */
export function splitWords(line: string, nextLine: () => string | undefined): Line {
  // Where no plain space is left, all were replaced, and so were those within quotes.
  const allReplaced = !/[ \t]/.test(line.trim())
  const reader = new WordReader(allReplaced ? line.replace(ODD_SPACES, ' ') : line, nextLine)
  return { argv: reader.words(), text: reader.read.join('\n') }
}

class WordReader {
  readonly read: string[]
  private text: string
  private at = 0
  private readonly nextLine: () => string | undefined

  constructor(line: string, nextLine: () => string | undefined) {
    this.read = [line]
    this.text = line
    this.nextLine = nextLine
  }

  words(): Uint8Array[] {
    const words: Uint8Array[] = []
    for (this.take(GAP); this.at < this.text.length; this.take(GAP)) words.push(this.word(words.length))
    return words
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at
    const taken = pattern.exec(this.text)?.[0] ?? ''
    this.at += taken.length
    return taken
  }

  private word(position: number): Uint8Array {
    const first = this.text[this.at]
    if (straighten(first) !== first) return this.quoted('', true)
    const bare = this.take(BARE)
    if (/["']/.test(this.text.charAt(this.at))) return this.quoted(bare, false)
    if (position > 0) this.refuseAmbiguity(bare)
    return encoder.encode(bare)
  }

  private refuseAmbiguity(word: string): void {
    if (this.take(INSIDE_WORD)) {
      const what = ODD_SPACE.test(this.text[this.at - 2]) ? 'a non-breaking space' : 'an invisible character'
      throw new WordError(`${what} follows ${word}. Type a plain space there, or put the value in quotes`)
    }
    if (/^[–—−](?:[\d.]+|inf)$/.test(word)) {
      throw new WordError(`${word} starts with a typographic dash. Type a plain -, or put it in quotes`)
    }
    const isFollowed = /\S/.test(this.text.slice(this.at))
    if (word === '\\' && !isFollowed) {
      throw new WordError('a \\ does not continue a line. Join the lines, or write "\\\\"')
    }
    if ((word === '#' || word === '//') && isFollowed && !/^sort/i.test(this.read[0])) {
      throw new WordError(`${word} may start a comment. Give a comment its own line, or write "${word}"`)
    }
  }

  /** A string that opens with a curly quote has been through a word processor, inside too. */
  private quoted(start: string, isCurly: boolean): Uint8Array {
    const opening = this.text[this.at++]
    const quote = straighten(opening)
    const isJson = start === '' && /^\s*(?:[[{]|$)/.test(this.text.slice(this.at))
    const maySpanLines = isJson || TAKES_LUA.test(this.read[0])
    const special = quote === '"' ? /"|\\(?:x[\da-fA-F]{2}|.)/gsu : /'|\\'/g
    const parts: (string | number)[] = [start]
    let view = isCurly ? straighten(this.text) : this.text
    for (;;) {
      special.lastIndex = this.at
      const found = special.exec(view)
      parts.push(view.slice(this.at, found?.index))
      if (!found) {
        this.continueLine(opening, maySpanLines)
        view = isCurly ? straighten(this.text) : this.text
        parts.push('\n')
        continue
      }
      this.at = special.lastIndex
      if (found[0] !== quote) parts.push(unescaped(found[0]))
      else if (ENDS_WORD.test(view.charAt(this.at))) return join(parts)
      // The apostrophe in ‘it’s’.
      else if (isCurly && this.text[found.index] === '’') parts.push(quote)
      else if (/^[[{]/.test(start)) throw new WordError('this looks like JSON. Put it in single quotes')
      else throw new WordError(`a closing ${quote} needs a space after it. Write \\${quote} inside quotes`)
    }
  }

  private continueLine(opening: string, maySpanLines: boolean): void {
    const next = maySpanLines ? this.nextLine() : undefined
    if (next === undefined) {
      const isMixed = /["']/.test(opening) && /[”’]/.test(this.text)
      const cause = isMixed ? 'is closed by a curly one. Retype both' : 'is never closed'
      throw new WordError(`the quote ${opening} ${cause}`, maySpanLines)
    }
    this.read.push(next)
    this.text = next
    this.at = 0
  }
}

function straighten(text: string): string {
  return text.replace(CURLY_DOUBLE, '"').replace(CURLY_SINGLE, "'")
}

function unescaped(sequence: string): string | number {
  if (sequence.length === 4) return Number.parseInt(sequence.slice(2), 16)
  return ESCAPES[sequence[1]] ?? sequence.slice(1)
}

function join(parts: (string | number)[]): Uint8Array {
  return joinBytes(parts.map((part) => (typeof part === 'number' ? Uint8Array.of(part) : part)))
}
