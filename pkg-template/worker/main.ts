// What runs in the worker. The build makes one string of it, so that no bundler has a file to find.
import { Redlet } from '../redlet.ts'
import type { Storage } from '../storage/storage.ts'
import type { Connection, ConnectOptions, Options, RawConnection, ReplyOptions } from '../types.ts'
import { init } from '../wasm-module.ts'
import { Channel, type Port } from './channel.ts'
import { Timekeeper } from './timekeeper.ts'

const clock = new Timekeeper()
const connections = new Map<number, Connection | RawConnection>()
const subscriptions = new Map<number, () => void>()
let db: Redlet

/** The page's storage, whichever kind it is. */
const pageStorage: Storage = {
  open: () => channel.call('storage', 'open'),
  async *read() {
    yield* await channel.call<Uint8Array[]>('readStorage')
  },
  // A copy, as a view would be sent with all of its buffer.
  append: (bytes) => channel.call('storage', 'append', bytes.slice()),
  sync: () => channel.call('storage', 'sync'),
  replace: (bytes) => channel.call('storage', 'replace', bytes),
  close: () => channel.call('storage', 'close'),
}

/** Tells the page which connections have ended, before the answer to the call that ended them. */
function reportEnded(): void {
  for (const [id, connection] of connections) {
    if (!connection.closed) continue
    connections.delete(id)
    channel.tell('ended', [id])
  }
}

function invoke(target: object, method: string, args: unknown[]): unknown {
  try {
    return Reflect.apply(Reflect.get(target, method), target, args)
  } finally {
    reportEnded()
    clock.update()
  }
}

const channel: Channel = new Channel(globalThis as unknown as Port, {
  async start(module: object, options: Options, hasStorage: boolean) {
    await init(module)
    const { tick = 'auto' } = options
    const storage = hasStorage ? pageStorage : undefined
    db = await Redlet.create({ ...options, storage, clock, tick: tick === 'auto' ? 'manual' : tick })
    if (tick === 'auto') clock.drive(db)
  },
  engine: (method: string, ...args: unknown[]) => invoke(db, method, args),
  clock: (method: string, ...args: unknown[]) => invoke(clock, method, args),
  connection(id: number, method: string, ...args: unknown[]) {
    const connection = connections.get(id)
    if (connection) return invoke(connection, method, args)
    if (['exec', 'batch', 'send'].includes(method)) throw new Error('The connection is closed')
  },
  write(id: number, bytes: unknown) {
    const connection = connections.get(id)
    const start = performance.now()
    if (connection) invoke(connection, 'write', [bytes])
    return performance.now() - start
  },
  connect(id: number, options: ConnectOptions) {
    connections.set(id, db.connect(options))
  },
  connectRaw(id: number, options: ConnectOptions) {
    const onData = (bytes: Uint8Array) => channel.tell('event', [id, bytes], [bytes.buffer as ArrayBuffer])
    const onClose = (reason: string) => channel.tell('ended', [id, reason])
    connections.set(id, db.connectRaw({ ...options, onData, onClose }))
    clock.update()
  },
  onWrite(id: number) {
    subscriptions.set(
      id,
      db.onWrite((commands) => channel.tell('event', [id, commands])),
    )
  },
  onPush(id: number, connectionId: number, options: ReplyOptions) {
    const connection = connections.get(connectionId) as Connection | undefined
    const stop = connection?.onPush((push) => channel.tell('event', [id, push]), options)
    if (stop) subscriptions.set(id, stop)
  },
  unsubscribe(id: number) {
    subscriptions.get(id)?.()
    subscriptions.delete(id)
  },
})
