import { type Client, type Engine, PARKED } from './engine.ts'
import { Listeners, requireFunction } from './listeners.ts'
import { bytesOf } from './memory.ts'
import { PUSH } from './outbox.ts'
import { type AnyReply, formOf, noReply, ReplyReader } from './reply.ts'
import { ReplyError } from './reply-error.ts'
import type { Command, Connection, ReplyAs, ReplyForm, ReplyOptions } from './types.ts'

interface Send {
  command: Command
  form: ReplyForm
  resolve(reply: AnyReply): void
  reject(error: unknown): void
}

/** A client that takes commands as arrays and gives replies as values. */
export class DirectClient implements Client {
  readonly id: number
  open = true
  private readonly engine: Engine
  private readonly pushes = new Listeners<Uint8Array>()
  private parked: Send | undefined
  /** Sends that came after the parked one; those from `nextQueued` on have yet to run. */
  private queued: Send[] = []
  private nextQueued = 0

  constructor(engine: Engine, id: number) {
    this.engine = engine
    this.id = id
    engine.attach(this)
  }

  exec(command: Command, options: ReplyOptions | undefined): AnyReply {
    if (!this.open || this.parked !== undefined) throw this.whyUnavailable()
    const reply = this.engine.exec(this, command, formOf(options)) as AnyReply
    if (typeof reply === 'object' && reply instanceof ReplyError) throw reply
    return reply
  }

  batch(commands: readonly Command[], options: ReplyOptions | undefined): AnyReply[] {
    if (!this.open || this.parked !== undefined) throw this.whyUnavailable()
    return this.engine.batch(this, commands, formOf(options))
  }

  send(command: Command, options: ReplyOptions | undefined): Promise<AnyReply> {
    return new Promise((give, reject) => {
      const resolve = (reply: AnyReply) =>
        give(this.engine.persistence?.replyBarrier()?.then(() => reply) ?? reply)
      const form = formOf(options)
      if (this.open && this.parked) {
        this.queued.push({ command: copyCommand(command), form, resolve, reject })
      } else {
        this.start({ command, form, resolve, reject })
      }
    })
  }

  onPush(listener: (push: AnyReply) => void, options: ReplyOptions | undefined): () => void {
    requireFunction(listener, 'The listener')
    const form = formOf(options)
    return this.pushes.add((payload) => {
      const reader = new ReplyReader(payload)
      while (reader.at < payload.length) listener(reader.read(form))
    })
  }

  receive(kind: number, payload: Uint8Array): void {
    if (kind === PUSH) {
      this.pushes.emit(payload)
      return
    }
    const send = this.unpark()
    if (!send) return
    const reader = new ReplyReader(payload)
    let reply = noReply(send.form)
    while (reader.at < payload.length) {
      const from = reader.at
      reply = reader.read(send.form)
      if (reader.at < payload.length) this.pushes.emit(payload.subarray(from, reader.at))
    }
    answer(send, reply)
    this.runQueued()
  }

  end(): void {
    this.unpark()?.reject(this.whyUnavailable())
    this.runQueued()
  }

  private start(send: Send): void {
    try {
      if (!this.open) throw this.whyUnavailable()
      const reply = this.engine.exec(this, send.command, send.form, () => {
        this.parked = send
        this.engine.parkedSends++
      })
      if (reply !== PARKED) answer(send, reply)
    } catch (error) {
      send.reject(error)
    }
  }

  private unpark(): Send | undefined {
    const send = this.parked
    if (send) this.engine.parkedSends--
    this.parked = undefined
    return send
  }

  private runQueued(): void {
    while (!this.parked && this.nextQueued < this.queued.length) {
      this.start(this.queued[this.nextQueued++] as Send)
    }
    if (this.nextQueued * 2 >= this.queued.length) {
      this.queued = this.queued.slice(this.nextQueued)
      this.nextQueued = 0
    }
  }

  private whyUnavailable(): unknown {
    if (!this.engine.alive) return this.engine.endedBy
    if (!this.open) return new Error('The connection is closed')
    return new Error('The connection is waiting for a reply: use send, or another connection')
  }
}

function answer(send: Send, reply: AnyReply): void {
  if (reply instanceof ReplyError) send.reject(reply)
  else send.resolve(reply)
}

/** The caller may reuse its array and buffers while the command waits its turn. */
function copyCommand(command: Command): Command {
  if (!Array.isArray(command)) return command
  return command.map((part) => (ArrayBuffer.isView(part) ? new Uint8Array(bytesOf(part)) : part))
}

/** The public face of a direct client. */
export function connectionTo(engine: Engine, client: DirectClient): Connection {
  return {
    get closed() {
      return !client.open
    },
    exec: <Form extends ReplyForm>(command: Command, options?: ReplyOptions<Form>) =>
      client.exec(command, options) as ReplyAs<Form>,
    batch: <Form extends ReplyForm>(commands: readonly Command[], options?: ReplyOptions<Form>) =>
      client.batch(commands, options) as ReplyAs<Form>[],
    send: <Form extends ReplyForm>(command: Command, options?: ReplyOptions<Form>) =>
      client.send(command, options) as Promise<ReplyAs<Form>>,
    onPush: (listener, options) => client.onPush(listener as (push: AnyReply) => void, options),
    close: () => engine.disconnect(client),
  }
}
