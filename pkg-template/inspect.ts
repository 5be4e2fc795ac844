import type { Engine } from './engine.ts'
import { TextEncoder } from './entries/text-codecs.ts'
import { bytesOf } from './memory.ts'
import { ReplyReader } from './reply.ts'

/** Text where the bytes are valid UTF-8, as in replies. */
type Text = string | Uint8Array

/** What is known of a key, short of its value. */
export interface KeyInfo {
  key: Text
  /** As `TYPE` gives it. */
  type: 'string' | 'list' | 'set' | 'zset' | 'hash' | 'stream'
  /** As `OBJECT ENCODING` gives it. */
  encoding: string
  /** The number of elements; for a string, of bytes. */
  length: number
  /** An estimate of the memory that the key and its value take. */
  bytes: number
  /** The milliseconds that it has left, or null if it does not expire. */
  ttl: number | null
}

/**
 * A key and the start of its value; of a stream, the newest entries. A string is cut to 4096 bytes,
 * and an element to 256.
 */
export type KeyPreview = KeyInfo &
  (
    | { type: 'string'; value: Text }
    | { type: 'list' | 'set'; value: Text[] }
    | { type: 'zset'; value: [member: Text, score: number][] }
    | { type: 'hash'; value: [field: Text, value: Text, ttl: number | null][] }
    | { type: 'stream'; value: [id: string, ...fieldsAndValues: Text[]][] }
  )

/** Where to look, and how far. */
export interface InspectOptions {
  /** The database's number. Default 0. */
  db?: number
  /** The most keys, or elements, to give: from 1 to 10,000. Default 100. */
  count?: number
}

/** Which keys to list. */
export interface InspectKeysOptions extends InspectOptions {
  /** A glob pattern, as `SCAN` takes it. */
  match?: string | ArrayBufferView
  /** Where the page before ended. Default 0, the start. */
  cursor?: number
}

/** Some keys, roughly the newest first. */
export interface KeyPage {
  keys: KeyInfo[]
  /** Where to go on, or 0 at the end. As with `SCAN`, a page may be short or empty before then. */
  cursor: number
}

/** An engine's vital figures. */
export interface Stats {
  /** The engine's time, in Unix milliseconds. */
  time: number
  /** The bytes in use. */
  usedMemory: number
  /** The limit in bytes, or 0 if there is none. */
  maxMemory: number
  /** How many keys have expired. */
  expiredKeys: number
  /** How many keys have been evicted. */
  evictedKeys: number
  /** How many values wait to be freed lazily. */
  pendingFrees: number
  /** The number of keys in each database. */
  keys: number[]
}

const MOST_COUNT = 10_000
const MOST_WORD = 0xffff_ffff

/** @internal */
export function inspectKeys(engine: Engine, options: InspectKeysOptions): KeyPage {
  const { db, count } = checked(options)
  const cursor = whole(options.cursor ?? 0, 'cursor', 0, MOST_WORD)
  const pattern = toBytes(options.match ?? '*', 'The option "match"')
  const now = engine.now()
  const parts = readAll(engine.call((bindings) => bindings.inspect_keys(db, pattern, cursor, count, now)))
  return { cursor: parts.pop() as number, keys: parts.map(toInfo) }
}

/** @internal */
export function inspectKey(engine: Engine, key: unknown, options: InspectOptions): KeyPreview | null {
  const { db, count } = checked(options)
  const name = toBytes(key, 'The key')
  const now = engine.now()
  const [description, ...elements] = readAll(
    engine.call((bindings) => bindings.inspect_key(db, name, count, now)),
  )
  if (!description) return null
  const info = toInfo(description)
  return { ...info, value: info.type === 'string' ? elements[0] : elements } as KeyPreview
}

/** @internal */
export function stats(engine: Engine): Stats {
  const now = engine.now()
  const figures = readAll(engine.call((bindings) => bindings.inspect_stats(now))).map(Number)
  const [time, usedMemory, maxMemory, expiredKeys, evictedKeys, pendingFrees, ...keys] = figures
  return { time, usedMemory, maxMemory, expiredKeys, evictedKeys, pendingFrees, keys }
}

function checked({ db = 0, count = 100 }: InspectOptions) {
  return { db: whole(db, 'db', 0, MOST_WORD), count: whole(count, 'count', 1, MOST_COUNT) }
}

function whole(value: number, name: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value
  throw new RangeError(`The option "${name}" must be a whole number from ${least} to ${most}`)
}

function toBytes(value: unknown, name: string): Uint8Array {
  if (typeof value === 'string') return new TextEncoder().encode(value)
  if (ArrayBuffer.isView(value)) return bytesOf(value)
  throw new TypeError(`${name} must be a string or bytes`)
}

function readAll(bytes: Uint8Array): unknown[] {
  const reader = new ReplyReader(bytes)
  const parts = []
  while (reader.at < bytes.length) parts.push(reader.read(undefined))
  return parts
}

function toInfo(description: unknown): KeyInfo {
  const [key, type, encoding, length, bytes, ttl] = description as unknown[]
  return { key, type, encoding, length, bytes, ttl: ttl === null ? null : Number(ttl) } as KeyInfo
}
