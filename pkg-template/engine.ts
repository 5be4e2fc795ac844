// The JavaScript side of the boundary. Every call has the same steps: write the request, call
// wasm, read the reply, and only then `settle`: copy the outbox and run listeners. So no foreign
// code runs while a buffer is in use, and listeners are free to call back in.

import { AutoTick, countWords } from './auto-tick.ts'
import type { Bindings } from './generated/glue.js'
import { Instance } from './instance.ts'
import { Listeners, reportListenerError } from './listeners.ts'
import { REPLY_ADDRESS, REPLY_LENGTH } from './memory.ts'
import type { Settings } from './options.ts'
import { CLOSE, EFFECT, PUSH, readOutbox, SAVE, SHUTDOWN, STORAGE_WORK, type StorageWork } from './outbox.ts'
import { type AnyReply, noReply, readShortBulk } from './reply.ts'
import { ReplyError } from './reply-error.ts'
import type { Persistence } from './storage/persistence.ts'
import { TimeSource } from './time-source.ts'
import type { CloseReason, Command, ConnectOptions, ReplyForm, TickResult } from './types.ts'

/** The status bits that calls return. */
const HAS_FRAMES = 1
const IS_PARKED = 2
const SCHEDULE_CHANGED = 4
const ASCII_REPLY = 8
const UNFINISHED = 16
const OK_REPLY = 32
const SHORT_TEXT_REPLY = 64
const REPLY_KIND = ASCII_REPLY | OK_REPLY | SHORT_TEXT_REPLY

const LARGE_REPLY = 1 << 20

/** The client that `start` makes. */
export const FIRST_CLIENT = 1

/** What `exec` gives for a command whose reply will come as a frame. */
export const PARKED = Symbol('parked')

/** The JavaScript end of one of the engine's clients. */
export interface Client {
  readonly id: number
  /** Cleared as soon as the engine has forgotten the client, which is before `end` is called. */
  open: boolean
  receive(kind: number, payload: Uint8Array): void
  end(reason: CloseReason): void
}

export class Engine {
  /** How many `send`s are parked. */
  parkedSends = 0
  /** What keeps the data in storage, if anything does. */
  persistence: Persistence | undefined
  private instance: Instance | undefined
  /** Why every call now fails. */
  endedBy: Error | undefined
  private readonly time: TimeSource
  private readonly autoTick: AutoTick | undefined
  private readonly clients = new Map<number, Client>()
  private readonly effects = new Listeners<Uint8Array>()
  private readonly deliveries: (() => void)[] = []
  private delivering = false

  constructor({ clock, tick, seed, config }: Settings) {
    this.time = new TimeSource(clock)
    const reserve = (bytes: number, anySize: boolean) =>
      this.call(({ raw }) => raw.reserve_request(bytes, anySize ? 1 : 0)) !== 0
    this.instance = new Instance(this.time, { seed, config }, reserve)
    this.autoTick = tick === 'auto' ? new AutoTick(this, this.time) : undefined
  }

  get alive(): boolean {
    return this.instance !== undefined
  }

  get observed(): boolean {
    return this.clients.size > 1 || this.effects.size > 0 || this.parkedSends > 0
  }

  get awaited(): boolean {
    return this.parkedSends > 0
  }

  /** The instance; or else throws why there is none. */
  live(): Instance {
    if (this.instance === undefined) throw this.endedBy
    return this.instance
  }

  /** Calls into wasm, off the hot path. A thrown string is a refusal; anything else is a trap. */
  call<Result>(action: (bindings: Bindings) => Result): Result {
    const { bindings, memory } = this.live()
    try {
      return action(bindings)
    } catch (error) {
      throw typeof error === 'string' ? new Error(error) : this.fail(error)
    } finally {
      memory.refresh()
    }
  }

  /** Makes a client in the engine, and returns its id for `attach`. */
  connect(kind: 'direct' | 'wire', options: ConnectOptions): number {
    const { address, localAddress, trusted, upstash } = options
    this.time.read()
    const request = { kind, address, localAddress, trusted: trusted === true, upstash }
    const id = this.call((bindings) => bindings.connect(request))
    if (id === 0) throw new ReplyError('ERR max number of clients reached')
    return id
  }

  attach(client: Client): void {
    this.clients.set(client.id, client)
    if (client.id !== FIRST_CLIENT) this.autoTick?.update()
  }

  disconnect(client: Client, reason: CloseReason = 'closed'): void {
    if (!client.open) return
    const now = this.time.read()
    this.detach(client, reason)
    this.settle(this.call(({ raw }) => raw.disconnect(client.id, now)) | SCHEDULE_CHANGED)
  }

  /** Runs a command. An error reply is returned, not thrown. With `onParked` it may wait. */
  exec(client: Client, command: Command, form: ReplyForm, onParked?: () => void): AnyReply | typeof PARKED {
    const now = this.time.forCall()
    const instance = this.live()
    const { memory } = instance
    const requestLength = instance.requests.command(command)
    let status: number
    try {
      status = instance.raw.exec(client.id, requestLength, now, onParked ? 1 : 0)
    } catch (error) {
      throw this.fail(error)
    }
    memory.refresh()
    if (form === undefined && status & (OK_REPLY | SHORT_TEXT_REPLY)) {
      const text = status & OK_REPLY ? 'OK' : readShortBulk(memory)
      this.finish(status & ~REPLY_KIND, 0, command.length)
      return text
    }
    return this.conclude(instance, client, command.length, form, status, onParked)
  }

  private conclude(
    instance: Instance,
    client: Client,
    words: number,
    form: ReplyForm,
    status: number,
    onParked: (() => void) | undefined,
  ): AnyReply | typeof PARKED {
    const { memory } = instance
    if (status & IS_PARKED) {
      onParked?.()
      this.settle(status)
      return PARKED
    }
    const start = memory.word(REPLY_ADDRESS)
    const length = memory.word(REPLY_LENGTH)
    instance.replies.isAscii = (status & ASCII_REPLY) !== 0
    const reply = this.readReply(instance, client, start, start + length, form)
    this.finish(status & ~REPLY_KIND, length, words)
    return reply
  }

  batch(client: Client, commands: readonly Command[], form: ReplyForm): AnyReply[] {
    const now = this.time.read()
    const instance = this.live()
    const { memory } = instance
    const replies: AnyReply[] = []
    let status = 0
    let requestLength = 0
    let length = 0
    // A crossing may take only some of the commands, and give only some of their replies.
    do {
      const resumes = status & UNFINISHED
      if (!resumes) requestLength = instance.requests.batch(commands, replies.length)
      status =
        (status & ~UNFINISHED) |
        this.call(({ raw }) => raw.batch(client.id, requestLength, now, resumes ? 1 : 0))
      instance.replies.isAscii = false
      length = memory.word(REPLY_LENGTH)
      let at = memory.word(REPLY_ADDRESS)
      for (const end = at + length; at < end; ) {
        const start = at + 4
        at = start + memory.view.getUint32(at, true)
        replies.push(this.readReply(instance, client, start, at, form))
      }
    } while (replies.length < commands.length)
    this.finish(status, length, countWords(commands))
    return replies
  }

  feed(client: Client, data: ArrayBufferView | string): void {
    const now = this.time.read()
    const length = this.live().requests.raw(data)
    const status = this.call(({ raw }) => raw.feed(client.id, length, now))
    this.finish(status, 0, 0)
  }

  setBacklog(client: Client, bytes: number): void {
    const now = this.time.read()
    this.settle(this.call(({ raw }) => raw.set_backlog(client.id, bytes, now)))
  }

  tick(budget: number): TickResult {
    const now = this.time.read()
    const status = this.call(({ raw }) => raw.tick(budget, now))
    const { memory } = this.live()
    const word = (index: number) => memory.view.getUint32(memory.word(REPLY_ADDRESS) + 4 * index, true)
    const result = { expired: word(0), freed: word(1), more: word(2) !== 0 }
    this.settle(status)
    return result
  }

  now(): number {
    return this.time.read()
  }

  nextDeadline(now = this.time.read()): number | null {
    const deadline = this.call(({ raw }) => raw.next_deadline(now))
    return Number.isNaN(deadline) ? null : deadline
  }

  hasTimedWaiters(): boolean {
    return Boolean(this.call(({ raw }) => raw.has_timed_waiters()))
  }

  /** Listens for each atomic write, as RESP commands. */
  onEffect(listener: (effect: Uint8Array) => void): () => void {
    this.call(({ raw }) => raw.set_effects(1))
    const remove = this.effects.add(listener)
    this.autoTick?.update()
    return () => {
      remove()
      if (this.effects.size === 0 && this.alive && !this.persistence) {
        this.call(({ raw }) => raw.set_effects(0))
        this.live().overflow.effectParts = []
      }
      this.autoTick?.update()
    }
  }

  /** Hands every write from now on to `persistence`, ahead of any listener. */
  persistTo(persistence: Persistence): void {
    this.persistence = persistence
    this.call(({ raw }) => raw.set_effects(1))
    this.autoTick?.update()
  }

  /** An RDB file. Throws while a script is busy. A copy also holds the cached scripts. */
  saveSnapshot(isCopy = false): Uint8Array {
    const now = this.time.read()
    return this.call((bindings) => bindings.save_snapshot(isCopy, now))
  }

  /** Replaces all data, with no effects; or throws the cause and changes nothing. */
  loadSnapshot(bytes: ArrayBufferView, isCopy = false): void {
    const now = this.time.read()
    const length = this.live().requests.raw(bytes)
    this.settle(this.call((bindings) => bindings.load_snapshot(length, isCopy, now)))
  }

  /** While on, nothing expires, is evicted or is refused, and there are no effects. */
  setReplaying(on: boolean): void {
    const now = this.time.read()
    this.settle(this.call((bindings) => bindings.set_replaying(on, now)))
  }

  /** Runs the bytes of any number of whole effects. Throws at the first command that fails. */
  replay(effects: Uint8Array): void {
    const now = this.time.read()
    const length = this.live().requests.raw(effects)
    this.settle(this.call((bindings) => bindings.replay(length, now)))
  }

  /**
   * Must follow start-up: with no storage, it throws if the config asks for some. While there is
   * a `failure`, every write gets a MISCONF error that quotes it.
   */
  setStorageState(attached: boolean, failure?: string): void {
    this.call((bindings) => bindings.set_storage_state(attached, failure))
  }

  /** Answers a command's request to storage. Ticket 0 reports a compaction that no command asked for. */
  storageDone(ticket: number, failure?: string): void {
    const now = this.time.read()
    this.settle(this.call((bindings) => bindings.storage_done(ticket, failure, now)))
  }

  /** An option's value, as CONFIG GET gives it. */
  setting(name: string): string {
    return this.call((bindings) => bindings.setting(name))
  }

  /** The options that were set, at start-up or since. */
  changedSettings(): string[] {
    return this.call((bindings) => bindings.changed_settings()).match(/\S+/g) ?? []
  }

  close(): void {
    const { instance } = this
    if (instance === undefined) return
    this.end(new Error('This Redlet engine is closed'), 'engine-closed')
    // Later, because the caller may be a getter or a listener inside a call that still holds it.
    void Promise.resolve().then(() => instance.release())
  }

  /** Acts on a call's status bits. Listeners run here. */
  settle(status: number): void {
    if (status & HAS_FRAMES) {
      const { memory, overflow } = this.live()
      if (overflow.frames.length > 0) for (const frame of overflow.frames.splice(0)) this.route(...frame)
      readOutbox(memory, (kind, id, payload) => this.route(kind, id, payload))
      this.call(({ raw }) => raw.clear_outbox())
      this.persistence?.afterFrames()
    }
    try {
      const { autoTick } = this
      if (status & IS_PARKED) autoTick?.updateForParked()
      else if (status & SCHEDULE_CHANGED || autoTick?.keepsProcessAlive) autoTick?.update()
    } finally {
      this.deliver()
    }
  }

  private finish(status: number, replyLength: number, words: number): void {
    if (replyLength > LARGE_REPLY) this.call(({ raw }) => raw.trim())
    if (status !== 0 || this.deliveries.length !== 0) this.settle(status)
    if (this.autoTick !== undefined && this.time.last >= this.autoTick.deadline) this.autoTick.catchUp(words)
  }

  /** Reads a command's last value. Any before it, as from `SUBSCRIBE a b`, go out as pushes. */
  private readReply(
    { memory, replies }: Instance,
    client: Client,
    start: number,
    end: number,
    form: ReplyForm,
  ): AnyReply {
    if (start === end) return noReply(form)
    replies.bytes = memory.bytes
    replies.at = start
    for (let from = start; ; from = replies.at) {
      const reply = replies.read(form)
      if (replies.at >= end) return reply
      this.route(PUSH, client.id, memory.bytes.slice(from, replies.at))
    }
  }

  private route(kind: number, id: number, payload: Uint8Array): void {
    if (kind === EFFECT) {
      this.persistence?.record(payload)
      if (this.effects.size > 0) this.deliveries.push(() => this.effects.emit(payload))
    } else if (kind === SAVE) {
      this.persistence?.request(STORAGE_WORK[payload[0] as number] as StorageWork, id)
    } else if (kind === SHUTDOWN) {
      for (const client of [...this.clients.values()]) {
        this.detach(client, 'shutdown')
        this.deliveries.push(() => this.release(client))
      }
    } else {
      const client = this.clients.get(id)
      if (!client) return
      if (kind === CLOSE) this.detach(client, 'dropped')
      else this.deliveries.push(() => client.receive(kind, payload))
    }
  }

  /** Tells the engine of a client that was dropped on this side. */
  private release({ id }: Client): void {
    if (this.alive) this.settle(this.call(({ raw }) => raw.disconnect(id, this.time.forEngine())))
  }

  private detach(client: Client, reason: CloseReason): void {
    client.open = false
    this.clients.delete(client.id)
    // The timer holds the engine for as long as it has clients.
    if (reason === 'dropped') this.deliveries.push(() => this.autoTick?.update())
    this.deliveries.push(() => client.end(reason))
  }

  /** Delivers in order: what a listener's own calls cause waits behind what is queued already. */
  private deliver(): void {
    if (this.delivering) return
    this.delivering = true
    const { deliveries } = this
    while (deliveries.length > 0) {
      for (const delivery of deliveries.splice(0)) {
        try {
          delivery()
        } catch (error) {
          if (error !== this.endedBy) reportListenerError(error)
        }
      }
    }
    this.delivering = false
  }

  /** After a trap the instance's state is unknown, so it is never entered again. */
  private fail(cause: unknown): Error {
    const message = `This Redlet engine has crashed and its data in memory is lost (${cause})`
    const error = new Error(message, { cause })
    this.end(error, 'engine-failed')
    return error
  }

  private end(error: Error, reason: CloseReason): void {
    this.instance = undefined
    this.endedBy = error
    this.autoTick?.stop()
    for (const client of [...this.clients.values()]) this.detach(client, reason)
    this.deliver()
  }
}
