// node-redis cannot be given a socket, but it hands its `socket` options to `net` or `tls` as they
// are. So ours carry a way to make the socket, and the functions that connect look for it.
import net from 'node:net'
import tls from 'node:tls'
import type * as redis from 'redis'
import { requireEngine } from './fake/front.ts'
import { refuseTopology, requireFrom } from './fake/peer.ts'
import { type Address, nameOf, sharedEngine } from './fake/shared-engines.ts'
import { MemorySocket } from './fake/socket.ts'
import type { Redlet } from './redlet.ts'

export { resetAll } from './fake/shared-engines.ts'

/** The option that Redlet adds to node-redis's. */
export interface EngineOption {
  /** The engine to use. By default, the one that all clients of this host and port share. */
  redlet?: Redlet
}

type Options = EngineOption & { socket?: object }
type Client = { duplicate(overrides?: Options): Client; options?: Options }

const MAKE_SOCKET = Symbol.for('redlet.makeSocket')
const requireInRedis = requireFrom('redis')

/** Calls without our mark go through untouched. Jest's test files share `net`, so it is done once. */
function lookForMark(module: object, name: string): void {
  const connect = Reflect.get(module, name)
  if (connect[MAKE_SOCKET]) return
  function connectUnlessMarked(this: unknown, ...args: { [MAKE_SOCKET]?(address: unknown): unknown }[]) {
    return args[0]?.[MAKE_SOCKET]?.(args[0]) ?? connect.apply(this, args)
  }
  Reflect.set(module, name, Object.assign(connectUnlessMarked, { [MAKE_SOCKET]: true }))
}

function wired(options: Options = {}): Options {
  const { redlet } = options
  if (redlet !== undefined) requireEngine(redlet)
  lookForMark(net, 'connect')
  lookForMark(net, 'createConnection')
  lookForMark(tls, 'connect')
  const makeSocket = (address: Address) => new MemorySocket(redlet ?? sharedEngine(address), nameOf(address))
  // Maintenance notifications would look the host up in DNS.
  const offline = { maintNotifications: 'disabled', socket: { ...options.socket, [MAKE_SOCKET]: makeSocket } }
  return { ...options, ...offline }
}

/** `duplicate({ socket })` would otherwise lose the mark, and reach for a real server. */
function keepWired(client: Client): Client {
  const { duplicate } = client
  client.duplicate = function (overrides) {
    const { redlet, socket } = client.options ?? {}
    return keepWired(duplicate.call(this, wired({ redlet, socket, ...overrides })))
  }
  return client
}

/** The package `redis`; or, where this module has been swapped in for it, the client inside it. */
function real(name: 'createClient' | 'createClientPool'): (...args: unknown[]) => Client {
  const entry = requireInRedis('./')
  const create = (entry.resetAll ? requireInRedis('@redis/client') : entry)[name]
  if (!create) throw new Error(`This version of the package "redis" has no ${name}`)
  return create
}

/** Makes a real node-redis client that connects to a Redlet engine instead of a server. */
export const createClient = ((options?: Options) =>
  keepWired(real('createClient')(wired(options)))) as unknown as typeof redis.createClient &
  ((options: redis.RedisClientOptions & EngineOption) => redis.RedisClientType)

/** Makes a real node-redis pool, whose clients connect to a Redlet engine. It needs redis 5 or later. */
export const createClientPool = ((options?: Options, poolOptions?: unknown) =>
  real('createClientPool')(wired(options), poolOptions)) as unknown as typeof redis extends {
  createClientPool: infer Create extends (...args: never[]) => unknown
}
  ? Create & ((options: redis.RedisClientOptions & EngineOption, pool?: object) => ReturnType<Create>)
  : never

/** Stands in for node-redis's own, which would open real sockets. It throws. */
export function createCluster(_options?: unknown): never {
  refuseTopology('cluster')
}

/** Stands in for node-redis's own, which would open real sockets. It throws. */
export function createSentinel(_options?: unknown): never {
  refuseTopology('sentinel')
}
