import type { Redis } from 'ioredis'
import type { Redlet } from '../redlet.ts'
import { endOf, requireEngine } from './front.ts'
import { requireFrom } from './peer.ts'
import { type Address, nameOf, sharedEngine } from './shared-engines.ts'
import { MemorySocket } from './socket.ts'

export const requireInIoredis = requireFrom('ioredis')

export const RealRedis: typeof Redis = requireInIoredis('./built/Redis.js').default

type Target = Address & { redlet?: Redlet }

/** What ioredis's `Connector` option takes: it makes the socket for each attempt to connect. */
export class MemoryConnector {
  private readonly options: Target
  private socket: MemorySocket | undefined

  constructor(options: Target) {
    if (options.redlet !== undefined) requireEngine(options.redlet)
    this.options = options
  }

  get engine(): Redlet {
    return this.options.redlet ?? sharedEngine(this.options)
  }

  check(): boolean {
    return true
  }

  /** A closed engine never comes back, and a rejection is what stops ioredis from retrying. */
  async connect(): Promise<MemorySocket> {
    const db = this.engine
    const ended = endOf(db)
    if (ended) throw ended
    this.socket = new MemorySocket(db, nameOf(this.options))
    return this.socket
  }

  disconnect(): void {
    this.socket?.end()
  }
}

interface Internals {
  connector: unknown
  status: string
  emit(event: string, argument: unknown): void
  setStatus(status: string, argument: unknown): void
}

// ioredis announces `ready` and its other states on `nextTick`, which Jest's fake timers hold back,
// so `connect()` would never resolve. Only then, and only for our clients, a promise stands in.
const prototype = RealRedis.prototype as unknown as Internals
const { setStatus } = prototype
prototype.setStatus = function (this: Internals, status, argument) {
  if (this.connector instanceof MemoryConnector && 'clock' in process.nextTick) {
    this.status = status
    void Promise.resolve().then(() => this.emit(status, argument))
  } else {
    setStatus.call(this, status, argument)
  }
}
