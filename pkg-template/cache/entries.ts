// How a cache lies in the engine. An entry is one string: a line of JSON that describes it, then
// the value. A tag is a key that holds a version, and an entry counts only while each of its tags
// has the version that it saw. So invalidating is one DEL, and a tag that is evicted takes its
// entries along, where a lost list of them would let them outlive an invalidation.

import { kindOf } from '../kind.ts'
import { bytesOf } from '../memory.ts'
import type { Redlet } from '../redlet.ts'
import { joinBytes, type Word } from '../resp-writer.ts'
import { readText } from '../utf8.ts'
import type { Terms } from './options.ts'

/** A value as it is kept: JSON text, or bytes. */
export type Encoded = Word

type Header = [isBytes: 0 | 1, stale: number, versions: [tag: string, version: string][]]

const LINE_FEED = 0x0a

/** JSON would turn a Map, a Response or a promise into `{}` without a word. */
function refuseLoss(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || kindOf(value) === 'Object')
    return value
  throw new TypeError(`A cache holds JSON or a Uint8Array, and JSON cannot hold this ${kindOf(value)}`)
}

export function encode(value: unknown): Encoded {
  if (kindOf(value) === 'Uint8Array') return new Uint8Array(bytesOf(value as Uint8Array))
  const json = JSON.stringify(value, refuseLoss)
  if (json === undefined) throw new TypeError(`A cache holds JSON or a Uint8Array, not ${typeof value}`)
  return json
}

export const decode = (encoded: Encoded): unknown =>
  typeof encoded === 'string' ? JSON.parse(encoded) : encoded.slice()

/** Keeps versions apart from those that an earlier run left in a stored engine. */
const RUN = Math.random().toString(36).slice(2)
let versionsMade = 0

function split(stored: Word): [header: Header, body: Word] {
  if (typeof stored === 'string') {
    const end = stored.indexOf('\n')
    return [JSON.parse(stored.slice(0, end)), stored.slice(end + 1)]
  }
  const end = stored.indexOf(LINE_FEED)
  return [JSON.parse(readText(stored, 0, end)), stored.subarray(end + 1)]
}

export class Entries {
  private readonly db: Redlet
  private readonly prefix: string

  constructor(db: Redlet, prefix: string) {
    this.db = db
    this.prefix = prefix
  }

  read(key: string): { encoded: Encoded; isStale: boolean } | undefined {
    const { db } = this
    const name = this.entryKey(key)
    const stored = db.exec(['GET', name]) as Word | null
    if (stored === null) return undefined
    const [[isBytes, stale, versions], body] = split(stored)
    if (versions.some(([tag, version]) => db.exec(['GET', this.tagKey(tag)]) !== version)) {
      db.exec(['DEL', name])
      return undefined
    }
    // The time left tells its age, so the engine's clock is the only one.
    const isStale = stale > 0 && (db.exec(['PTTL', name]) as number) <= stale
    return { encoded: isBytes && typeof body === 'string' ? joinBytes([body]) : body, isStale }
  }

  write(key: string, encoded: Encoded, { ttl, stale, tags }: Terms): void {
    const life = ttl + stale
    const expires = Number.isFinite(life)
    const expiry = expires ? ['PX', life] : []
    const isBytes = typeof encoded !== 'string'
    try {
      const header: Header = [
        isBytes ? 1 : 0,
        expires ? stale : 0,
        tags.map((tag) => [tag, this.keepTag(tag, life)]),
      ]
      const line = `${JSON.stringify(header)}\n`
      this.db.exec([
        'SET',
        this.entryKey(key),
        isBytes ? joinBytes([line, encoded]) : line + encoded,
        ...expiry,
      ])
    } catch (error) {
      // The value that was to be replaced must not be served in its place.
      this.delete(key)
      throw error
    }
  }

  delete(key: string): boolean {
    return this.db.exec(['DEL', this.entryKey(key)]) === 1
  }

  invalidate(tag: string): void {
    this.db.exec(['DEL', this.tagKey(tag)])
  }

  /** Makes a tag last for `life` at least, and gives its version. */
  private keepTag(tag: string, life: number): string {
    const { db } = this
    const name = this.tagKey(tag)
    const expires = Number.isFinite(life)
    const fresh = `${RUN}.${versionsMade++}`
    const known = db.exec(['SET', name, fresh, 'NX', 'GET', ...(expires ? ['PX', life] : [])]) as
      | string
      | null
    if (known !== null) db.exec(expires ? ['PEXPIRE', name, life, 'GT'] : ['PERSIST', name])
    return known ?? fresh
  }

  private entryKey(key: string): string {
    return `${this.prefix}entry:${key}`
  }

  private tagKey(tag: string): string {
    return `${this.prefix}tag:${tag}`
  }
}
