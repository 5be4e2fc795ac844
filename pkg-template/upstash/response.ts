// From replies to an HTTP response.

import { encodeReplies, joinBytes, type Word } from '../resp-writer.ts'
import type { RespNode } from '../types.ts'
import { readUtf8 } from '../utf8.ts'
import { HttpError } from './request.ts'

export type Format = 'json' | 'base64' | 'resp2'

/** How many bytes go to one call of `fromCharCode`. */
const SLICE = 8192

export function formatOf({ headers }: Request): Format {
  const format = headers.get('upstash-response-format')?.toLowerCase() ?? 'json'
  const isBase64 = headers.get('upstash-encoding')?.toLowerCase() === 'base64'
  if (format === 'json') return isBase64 ? 'base64' : 'json'
  if (format !== 'resp2') throw new HttpError(400, 'ERR Upstash-Response-Format must be json or resp2')
  if (isBase64) throw new HttpError(400, 'ERR base64 applies to JSON responses only')
  return 'resp2'
}

/** Bytes that are not UTF-8 become U+FFFD, as the protocol has it. */
export function lossyText(word: Word): string {
  if (typeof word === 'string') return word
  return readUtf8(word, 0, word.length) ?? new TextDecoder('utf-8', { ignoreBOM: true }).decode(word)
}

function base64(word: Word): string {
  const bytes = typeof word === 'string' ? joinBytes([word]) : word
  let binary = ''
  for (let at = 0; at < bytes.length; at += SLICE) {
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + SLICE))
  }
  return btoa(binary)
}

/** Written by hand, because JSON.stringify cannot write a 64-bit integer. */
function valueJson({ type, value }: RespNode, format: Format): string {
  if (type === 'array') return `[${value.map((item) => valueJson(item, format)).join(',')}]`
  if (type === 'error') return JSON.stringify({ error: value })
  if (type !== 'bulk' && type !== 'simple') return String(value)
  return format === 'base64' ? `"${base64(value)}"` : JSON.stringify(lossyText(value))
}

function replyJson(reply: RespNode, format: Format): string {
  if (reply.type === 'error') return valueJson(reply, format)
  // Clients know a bare OK only here: inside an array, they would decode it.
  return `{"result":${reply.type === 'simple' && reply.value === 'OK' ? '"OK"' : valueJson(reply, format)}}`
}

export function respond(body: BodyInit, type: string, status = 200): Response {
  // A command in a GET must run each time.
  return new Response(body, { status, headers: { 'content-type': type, 'cache-control': 'no-store' } })
}

export function respondWithOne(reply: RespNode, format: Format, errorStatus = 400): Response {
  const status = reply.type === 'error' ? errorStatus : 200
  if (format === 'resp2') return respond(encodeReplies([reply]), 'application/octet-stream', status)
  return respond(replyJson(reply, format), 'application/json', status)
}

export function respondWithMany(replies: RespNode[], format: Format): Response {
  if (format === 'resp2') return respond(encodeReplies(replies), 'application/octet-stream')
  return respond(`[${replies.map((reply) => replyJson(reply, format)).join(',')}]`, 'application/json')
}
