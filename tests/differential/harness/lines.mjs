// The language of written cases; docs/contributing.md describes it. A line becomes a step:
// { client, words, relaxation?, capture? }, { client, raw }, { client, close }, or { advance, lazy }.
import { quote, toBytes } from '../../support/resp.mjs'
import { NAMED } from './relaxations.mjs'

export const MAIN = 'a'
/** The client that hears keyspace events. */
export const EVENTS = 'events'

const WORD = /\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^\s"']\S*))(?=\s|$)/sy
const UNESCAPED = { n: '\n', r: '\r', t: '\t', a: '\x07', b: '\b' }
const UNIT_MS = { '': 1, ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

function unescaped(text) {
  const byte = (_, hex, letter) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (UNESCAPED[letter] ?? letter)
  return text.replace(/\\(?:x([0-9a-fA-F]{2})|(.))/gs, byte)
}

/** Splits a line as redis-cli does, into `{ bytes, bare }`. */
function split(line) {
  const words = []
  WORD.lastIndex = 0
  while (WORD.lastIndex < line.length) {
    const match = WORD.exec(line)
    if (!match) throw new SyntaxError(`Unbalanced quotes in: ${line}`)
    const [, double, single, bare] = match
    const text = toBytes(bare ?? double ?? single.replaceAll("\\'", "'"))
    words.push({ bytes: double === undefined ? text : unescaped(text), bare: bare !== undefined })
  }
  return words
}

/** Removes the first or last word if it is bare and matches, and returns the match's group. */
function takeMarker(words, end, pattern) {
  const word = words.at(end)
  const found = word?.bare ? pattern.exec(word.bytes)?.[1] : undefined
  if (found) words.splice(end, 1)
  return found
}

function parseLine(line, options) {
  const words = split(line)
  const client = takeMarker(words, 0, /^(\w+)>$/) ?? MAIN
  const capture = words[1]?.bytes === '=' ? takeMarker(words, 0, /^(\$\w+)$/) : undefined
  if (capture) words.shift()
  const named = takeMarker(words, -1, new RegExp(`^~(${Object.keys(NAMED).join('|')})$`))
  const directive = takeMarker(words, 0, /^@(\w+)$/)
  const rest = words.map((word) => word.bytes)
  const steps = directive
    ? parseDirective(directive, rest, client, options)
    : rest[0] !== undefined && [{ client, words: rest }]
  if (!steps) throw new SyntaxError(`Cannot read the line: ${line}`)
  return steps.map((step) => ({ ...step, capture, relaxation: NAMED[named] }))
}

function parseDirective(name, [first = '', second], client, options) {
  if (name === 'raw') return [{ client, raw: first }]
  if (name === 'close') return [{ client: first || client, close: true }]
  if (name === 'events') return eventSteps(first || undefined)
  if (name === 'advance') {
    const [, amount, unit] = /^(-?\d+)(ms|s|m|h|d|)$/.exec(first) ?? []
    const valid = amount && (second === undefined || second === 'lazily')
    return valid && [{ advance: amount * UNIT_MS[unit], lazy: second === 'lazily' }]
  }
  if (name === 'resp' && /^[23]$/.test(first)) options.protocols = [Number(first)]
  else if (name === 'ignore' && /^(data|encodings)$/.test(first)) options[first] = false
  else return undefined
  return []
}

export function eventSteps(classes = 'EAmnoc') {
  return [
    { client: EVENTS, words: ['CONFIG', 'SET', 'notify-keyspace-events', classes] },
    { client: EVENTS, words: ['PSUBSCRIBE', '__key*__:*'] },
  ]
}

/** Reads a case's lines into `{ steps, options }`. */
export function parseLines(lines) {
  const options = {}
  const steps = lines
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith('#'))
    .flatMap((line) => parseLine(line, options))
  return { steps, options }
}

/** A step as a line that parses back to it. */
export function formatStep({ client, words, raw, close, advance, lazy, capture }) {
  if (advance !== undefined) return `@advance ${advance}${lazy ? ' lazily' : ''}`
  if (close) return `@close ${client}`
  const plain = (word) => (/^[\w.:*+\-=/?[\]()^$]+$/.test(word) ? word : quote(word))
  const command = words && (capture ? `${capture} = ` : '') + words.map(plain).join(' ')
  const body = command ?? `@raw ${quote(raw)}`
  return client === MAIN ? body : `${client}> ${body}`
}
