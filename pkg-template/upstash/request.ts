// From an HTTP request to commands.

import type { Step } from '../one-off.ts'
import { joinBytes, type Word } from '../resp-writer.ts'
import { readUtf8 } from '../utf8.ts'

/** Refuses a whole request. */
export class HttpError extends Error {
  readonly status: number

  constructor(status: number, message: string) {
    super(message)
    this.status = status
  }
}

/** The time taken depends on the length of `given` alone. */
function isToken(given: string, token: string): boolean {
  let difference = given.length ^ token.length
  for (let i = 0; i < given.length; i++)
    difference |= given.charCodeAt(i) ^ token.charCodeAt(i % token.length)
  return difference === 0
}

export function authorize(request: Request, url: URL, token: string): void {
  const bearer = /^Bearer +(.*)$/i.exec(request.headers.get('authorization') ?? '')?.[1]
  if (!isToken(bearer ?? url.searchParams.get('_token') ?? '', token)) {
    throw new HttpError(401, 'WRONGPASS the token is missing or wrong')
  }
}

/** Stops at the limit, whatever length the request declares. */
export async function readBody(request: Request, limit: number): Promise<Uint8Array> {
  const tooLarge = () => new HttpError(413, `ERR the request body is over the limit of ${limit} bytes`)
  if (Number(request.headers.get('content-length')) > limit) throw tooLarge()
  const reader = request.body?.getReader()
  const chunks: Uint8Array[] = []
  for (let size = 0; reader; ) {
    const { done, value } = await reader.read().catch(() => {
      throw new HttpError(400, 'ERR the request body was cut short')
    })
    if (done) break
    size += value.length
    if (size > limit) {
      reader.cancel().catch(() => {})
      throw tooLarge()
    }
    chunks.push(value)
  }
  return joinBytes(chunks)
}

/** Escapes may stand for any bytes, which decodeURIComponent would refuse. */
function unescapeBytes(text: string): Word {
  if (!text.includes('%')) return text
  const pieces = text.split(/%([\da-f]{2})/i)
  return joinBytes(pieces.map((piece, i) => (i % 2 ? Uint8Array.of(Number.parseInt(piece, 16)) : piece)))
}

export function pathWords(url: URL): Word[] {
  return url.pathname.replace(/\/$/, '').split('/').slice(1).map(unescapeBytes)
}

/** `?EX=100&NX` gives `EX 100 NX`. */
export function queryWords(url: URL): string[] {
  return [...url.searchParams]
    .filter(([name]) => name !== '_token')
    .flatMap(([name, value]) => (value === '' ? [name] : [name, value]))
}

/** Turns the numbers of valid JSON into strings, digit for digit. */
function quoteNumbers(json: string): string {
  let inString = false
  return json.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString
    return inString || token === '"' ? token : `"${token}"`
  })
}

function mayBeRounded(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return !Number.isSafeInteger(value)
  return depth > 0 && Array.isArray(value) && value.some((item) => mayBeRounded(item, depth - 1))
}

function parseArray(body: Uint8Array): unknown[] {
  const json = readUtf8(body, 0, body.length)
  if (json === undefined) throw new HttpError(400, 'ERR the request body is not UTF-8')
  let value: unknown
  try {
    value = JSON.parse(json)
  } catch {
    throw new HttpError(400, 'ERR the request body is not JSON')
  }
  if (!Array.isArray(value) || value.length === 0) {
    throw new HttpError(400, 'ERR the request body must be a JSON array that is not empty')
  }
  return mayBeRounded(value, 2) ? JSON.parse(quoteNumbers(json)) : value
}

function toStep(command: unknown[]): Step {
  if (command.length === 0) return 'ERR a command must have a name'
  const bad = command.findIndex((argument) => typeof argument === 'object')
  return bad < 0 ? command.map(String) : `ERR argument ${bad} must be a string, a number or a boolean`
}

export const parseCommand = (body: Uint8Array): Step => toStep(parseArray(body))

export function parseCommands(body: Uint8Array): Step[] {
  const commands = parseArray(body)
  if (commands.every(Array.isArray)) return commands.map(toStep)
  throw new HttpError(400, 'ERR the request body must be an array of commands, each an array')
}
