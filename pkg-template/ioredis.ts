import type * as ioredis from 'ioredis'
import { type SeedData, seedData } from './fake/data.ts'
import { requireEngine } from './fake/front.ts'
import { MemoryConnector, RealRedis, requireInIoredis } from './fake/ioredis-connector.ts'
import { refuseTopology } from './fake/peer.ts'
import type { Redlet } from './redlet.ts'

export type * from 'ioredis'
export { resetAll } from './fake/shared-engines.ts'

/** ioredis's options, and two more. */
export interface RedisOptions extends ioredis.RedisOptions {
  /** The engine to use. By default, the one that all clients of this host and port share. */
  redlet?: Redlet
  /** Values to store first, under `keyPrefix` and in the database `db`, as in ioredis-mock. */
  data?: SeedData
}

type ConnectionOptions = Required<Pick<RedisOptions, 'Connector'>>

const Connector = MemoryConnector as unknown as ConnectionOptions['Connector']

/**
 * Options that connect an ordinary ioredis client to `db`, with no socket.
 *
 * @example new Queue('mail', { connection: connectionOptions(db) })
 */
export function connectionOptions(db: Redlet): ConnectionOptions {
  requireEngine(db)
  // In a class rather than an option: Bull copies its options deeply, and an engine has no copy.
  class EngineConnector extends MemoryConnector {
    constructor(options: RedisOptions) {
      super({ ...options, redlet: options.redlet ?? db })
    }
  }
  return { Connector: EngineConnector as unknown as typeof Connector }
}

/**
 * Connects every ioredis client made from now on to the shared engines, whoever imported the class.
 * It reaches what a module mock cannot. Returns a function that undoes it.
 */
export function interceptIoredis(): () => void {
  const defaults: ioredis.RedisOptions = Reflect.get(RealRedis, 'defaultOptions')
  const before = defaults.Connector
  defaults.Connector = Connector
  return () => {
    defaults.Connector = before
  }
}

/** Stands in for ioredis's `Cluster`, which would open real sockets. Making one throws. */
export const Cluster = class Cluster {
  constructor() {
    refuseTopology('Cluster')
  }
} as unknown as typeof ioredis.Cluster
export type Cluster = ioredis.Cluster

const Base: typeof ioredis.Redis = RealRedis

/** The real ioredis client, connected to a Redlet engine instead of a server. */
export class Redis extends Base {
  static override Cluster = Cluster

  /** The same as the constructor. */
  static override createClient(...args: unknown[]): Redis {
    return new Redis(...(args as []))
  }

  constructor(port: number, host: string, options?: RedisOptions)
  constructor(portOrUrl: number | string, options?: RedisOptions)
  constructor(options?: RedisOptions)
  constructor(...args: unknown[]) {
    const isOptions = (arg: unknown) => typeof arg === 'object'
    const { data, ...options }: RedisOptions = Object.assign({}, ...args.filter(isOptions).reverse())
    const place = args.filter((arg) => arg !== undefined && !isOptions(arg))
    super(...([...place, { ...options, Connector: options.Connector ?? Connector }] as unknown as []))
    if (data !== undefined) this.#seed(data)
  }

  /** @internal ioredis's own makes its own class. The type stays ioredis's, which differs by version. */
  override duplicate(override?: Partial<RedisOptions>): never {
    return new Redis({ ...this.options, ...override }) as never
  }

  #seed(data: SeedData): void {
    const { keyPrefix, db: database } = this.options
    try {
      const connector: MemoryConnector = Reflect.get(this, 'connector')
      seedData(connector.engine, data, { database, keyPrefix })
    } catch (error) {
      this.disconnect()
      throw error
    }
  }
}

export default Redis

// The rest of ioredis's exports, so that this module can stand in for it.
const part = (path: string) => requireInIoredis(`./built/${path}.js`)

/** ioredis's own. */
export const Command: typeof ioredis.Command = part('Command').default
export type Command = ioredis.Command
/** ioredis's own. */
export const Pipeline: typeof ioredis.Pipeline = part('Pipeline').default
export type Pipeline = ioredis.Pipeline
/** ioredis's own. */
export const ScanStream: typeof ioredis.ScanStream = part('ScanStream').default
export type ScanStream = ioredis.ScanStream
/** ioredis's own. */
export const AbstractConnector: typeof ioredis.AbstractConnector = part(
  'connectors/AbstractConnector',
).default
export type AbstractConnector = ioredis.AbstractConnector
/** The class of the errors that ioredis makes of error replies. */
export const ReplyError: typeof ioredis.ReplyError = requireInIoredis('redis-errors').ReplyError
/** ioredis's own. */
export const MaxRetriesPerRequestError: new (retries: number) => Error =
  part('errors/index').MaxRetriesPerRequestError

/** A callback that logs its reply or error. */
export function print(error: Error | null, reply?: unknown): void {
  console.log(error ? `Error: ${error}` : `Reply: ${reply}`)
}
