import { Buffer } from 'node:buffer'
import { EventEmitter } from 'node:events'
import type { Redlet } from '../redlet.ts'
import type { RawConnection } from '../types.ts'
import { deliver, deliverNextTurn } from './delivery.ts'
import { endOf, type Front, frontOf, type Line } from './front.ts'
import { Inspector } from './inspector.ts'

/** ioredis announces its states on `nextTick`, so its handshake must not outrun the event loop. */
const HANDSHAKE_ROUNDS = 3
const FIRST_PORT = 32768
let connections = 0

/** An event that `delayReplies` holds back, or that waits behind one. */
interface Held {
  event(): void
  timer?: ReturnType<typeof setTimeout>
}

/**
 * As much of a `net.Socket` as Redis clients use, with an engine at its other end. A write runs at
 * once, and its replies come as events. It is no `Duplex`, which would cost more than a command.
 */
export class MemorySocket extends EventEmitter implements Line {
  connecting = true
  destroyed = false
  readable = true
  writable = true
  private readonly front: Front
  private readonly inspector: Inspector
  private wire: RawConnection | undefined
  private held: Held[] = []
  private slowRoundsLeft = HANDSHAKE_ROUNDS
  private dropped = false
  private idleLimit = 0
  private idleTimer: ReturnType<typeof setTimeout> | undefined

  /** `address` is what the client asked for, for error messages. */
  constructor(db: Redlet, address: string) {
    super()
    this.front = frontOf(db)
    this.inspector = new Inspector(this.front)
    this.front.lines.add(this)
    deliverNextTurn(() => this.open(db, address))
  }

  write(data: Uint8Array | string): boolean {
    if (!this.writable) return false
    if (this.idleLimit > 0) this.restartIdleTimer()
    this.wire?.write(this.inspector.wantsRequests ? this.inspector.requests(data) : data)
    return true
  }

  /** Closes the connection, after the replies that are on their way. */
  end(): this {
    this.writable = false
    this.wire?.close()
    return this
  }

  destroy(error?: Error): this {
    if (this.destroyed) return this
    this.destroyed = true
    this.connecting = this.readable = this.writable = false
    this.front.lines.delete(this)
    clearTimeout(this.idleTimer)
    for (const { timer } of this.held.splice(0)) clearTimeout(timer)
    this.wire?.close()
    if (error) deliverNextTurn(() => this.emit('error', error))
    deliverNextTurn(() => this.emit('close', error !== undefined))
    return this
  }

  setTimeout(ms: number, listener?: () => void): this {
    // Connecting never takes time, however far fake timers are moved meanwhile.
    if (this.connecting) return this
    if (listener) this.once('timeout', listener)
    this.idleLimit = ms
    this.restartIdleTimer()
    return this
  }

  /** The server's end goes away, and with it any delayed replies. */
  drop(): void {
    this.dropped = true
    for (const { timer } of this.held.splice(0)) clearTimeout(timer)
    if (this.wire?.closed) this.receiveEnd()
    else this.wire?.close()
  }

  releaseDelayed(): void {
    for (const { event, timer } of this.held.splice(0)) {
      clearTimeout(timer)
      deliver(event)
    }
  }

  private open(db: Redlet, address: string): void {
    if (!this.writable) {
      this.destroy()
      return
    }
    const ended = endOf(db)
    if (ended || Date.now() < this.front.refuseUntil) {
      const error = new Error(`connect ECONNREFUSED ${address}`, { cause: ended })
      this.destroy(Object.assign(error, { code: 'ECONNREFUSED', syscall: 'connect' }))
      return
    }
    try {
      this.wire = db.connectRaw({
        address: `127.0.0.1:${FIRST_PORT + (connections++ % FIRST_PORT)}`,
        localAddress: '127.0.0.1:6379',
        onData: (bytes) => this.receive(bytes),
        onClose: () => this.receiveEnd(),
      })
    } catch (error) {
      // At `maxclients`, Redis accepts the connection, says why it cannot keep it, and closes it.
      this.receive(Buffer.from(`-${(error as Error).message}\r\n`))
      this.receiveEnd()
    }
    this.connecting = false
    this.emit('connect')
    this.emit('secureConnect')
    if (this.dropped) this.wire?.close()
  }

  private receive(bytes: Uint8Array): void {
    // A copy into Node's pool is cheaper than a view, which would move a small array off the heap.
    let data: Buffer = Buffer.allocUnsafe(bytes.length)
    data.set(bytes)
    if (this.inspector.wantsReplies) data = this.inspector.replies(data)
    const event = () => {
      if (this.destroyed) return
      if (this.idleLimit > 0) this.restartIdleTimer()
      this.emit('data', data)
    }
    if (this.front.replyDelay > 0 || this.held.length > 0) this.hold(event, this.front.replyDelay)
    else if (this.slowRoundsLeft > 0) this.deliverSlowly(event)
    else deliver(event)
  }

  private deliverSlowly(event: () => void): void {
    deliverNextTurn(event)
    // The replies to one burst of writes are one round.
    const left = this.slowRoundsLeft - 1
    deliver(() => {
      this.slowRoundsLeft = left
    })
  }

  private receiveEnd(): void {
    if (this.destroyed) return
    const event = () => {
      if (!this.destroyed) this.emit('end')
      this.destroy()
    }
    if (this.held.length > 0) this.hold(event, 0)
    else deliver(event)
  }

  private hold(event: () => void, ms: number): void {
    const held: Held = { event }
    this.held.push(held)
    if (ms === 0) return
    held.timer = setTimeout(() => {
      held.timer = undefined
      while (this.held[0] && this.held[0].timer === undefined) deliver((this.held.shift() as Held).event)
    }, ms)
  }

  private restartIdleTimer(): void {
    clearTimeout(this.idleTimer)
    if (this.idleLimit === 0 || this.destroyed) return
    this.idleTimer = setTimeout(() => this.emit('timeout'), this.idleLimit)
    // Under jsdom a timer is a number.
    this.idleTimer.unref?.()
  }
}

// These tune a kernel's socket or a stream's buffers, and there is neither.
for (const name of ['setNoDelay', 'setKeepAlive', 'ref', 'unref', 'cork', 'uncork', 'resume']) {
  Reflect.set(MemorySocket.prototype, name, function (this: MemorySocket) {
    return this
  })
}
