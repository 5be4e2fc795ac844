// A database as a plain object, both ways. The shapes are those of ioredis-mock's `data` option.
import { kindOf } from '../kind.ts'
import type { Redlet } from '../redlet.ts'
import type { Argument, Command, Connection } from '../types.ts'
import { requireEngine } from './front.ts'

type Text = string | Uint8Array
type Scalar = Argument | boolean

/** A key's value: a string, a list, a set, a sorted set (member to score), a stream or a hash. */
export type ValueView =
  | Text
  | Text[]
  | Set<Text>
  | Map<Text, number>
  | [id: string, fieldsAndValues: Text[]][]
  | Record<string, Text>

/** Values by key, in the shapes of `ValueView`. Numbers and booleans are stored as text. */
export type SeedData = Record<
  string,
  | Scalar
  | readonly Scalar[]
  | ReadonlySet<Scalar>
  | ReadonlyMap<Scalar, number | { score: number }>
  | readonly (readonly [id: string, fieldsAndValues: readonly Scalar[]])[]
  | Readonly<Record<string, Scalar>>
>

/** Which of an engine's databases to use. */
export interface DataOptions {
  /** The number that `SELECT` takes. Default 0. */
  database?: number
}

/** Where `seedData` stores. */
export interface SeedOptions extends DataOptions {
  /** Goes before every key. */
  keyPrefix?: string
}

/** Works through a client of its own, whatever state that of `db.exec` is in. */
export function runAside<Result>(db: Redlet, database: number, work: (client: Connection) => Result): Result {
  const client = requireEngine(db).connect({ trusted: true })
  try {
    client.exec(['SELECT', database])
    return work(client)
  } finally {
    client.close()
  }
}

/** A copy of a database as a plain object, for assertions. It counts as no use of any key. */
export function viewData(db: Redlet, { database = 0 }: DataOptions = {}): Record<string, ValueView> {
  return runAside(db, database, (client) => {
    client.exec(['CLIENT', 'NO-TOUCH', 'ON'])
    const entries = (client.exec(['KEYS', '*']) as Text[])
      .map((key) => [propertyOf(key), readValue(client, key)] as const)
      .filter((entry): entry is [string, ValueView] => entry[1] !== null)
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)))
  })
}

/** Null if the key has expired since it was listed. */
function readValue(client: Connection, key: Text): ValueView | null {
  const read = (name: string, ...args: Argument[]) => client.exec([name, key, ...args]) as Text[]
  switch (client.exec(['TYPE', key])) {
    case 'list':
      return read('LRANGE', 0, -1)
    case 'set':
      return new Set(read('SMEMBERS'))
    case 'zset':
      return new Map(pairs(read('ZRANGE', 0, -1, 'WITHSCORES')).map(([m, score]) => [m, scoreOf(score)]))
    case 'stream':
      return read('XRANGE', '-', '+')
    case 'hash':
      return Object.fromEntries(pairs(read('HGETALL')).map(([field, value]) => [propertyOf(field), value]))
    default:
      return client.exec(['GET', key]) as Text | null
  }
}

function pairs(flat: Text[]): [Text, Text][] {
  return Array.from({ length: flat.length / 2 }, (_, i) => flat.slice(2 * i, 2 * i + 2) as [Text, Text])
}

function scoreOf(score: Text): number {
  return Number(String(score).replace('inf', 'Infinity'))
}

/** A name that is not valid UTF-8 is written as `\xff\x00`. */
function propertyOf(name: Text): string {
  if (typeof name === 'string') return name
  return Array.from(name, (byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('')
}

/** Stores each value under its key, replacing what was there. Other keys stay. */
export function seedData(db: Redlet, data: SeedData, options: SeedOptions = {}): void {
  const { database = 0, keyPrefix = '' } = options
  if (kindOf(data) !== 'Object') throw new TypeError('The data must be an object of values by key')
  const commands = Object.entries(data).flatMap(([key, value]) => [
    ['DEL', keyPrefix + key],
    ...commandsFor(keyPrefix + key, value),
  ])
  const failure = runAside(db, database, (client) => client.batch(commands)).find((r) => r instanceof Error)
  if (failure) throw failure
}

function commandsFor(key: string, value: unknown): Command[] {
  function scalar(item: unknown): Argument {
    if (ArrayBuffer.isView(item)) return item
    if (['string', 'number', 'bigint', 'boolean'].includes(typeof item)) return String(item)
    throw new TypeError(`The data for "${key}" holds a value that Redis cannot store: ${kindOf(item)}`)
  }
  const add = (name: string, items: unknown[]) =>
    items.length > 0 ? [[name, key, ...items.map(scalar)]] : []

  switch (kindOf(value)) {
    case 'Array': {
      const items = value as unknown[]
      if (!items.every(Array.isArray)) return add('RPUSH', items)
      return items.flatMap((entry) => add('XADD', entry.flat()))
    }
    case 'Set':
      return add('SADD', [...(value as Set<unknown>)])
    case 'Map': {
      const members = [...(value as Map<unknown, { score?: number } | undefined>)]
      const scoresAndMembers = members.flatMap(([member, score]) => [score?.score ?? score, member])
      return add('ZADD', scoresAndMembers)
    }
    case 'Object':
      return add('HSET', Object.entries(value as object).flat())
    default:
      return add('SET', [value])
  }
}
