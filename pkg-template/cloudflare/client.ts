import { bytesOf } from '../memory.ts'
import { type AnyReply, formOf, ReplyReader } from '../reply.ts'
import { ReplyError } from '../reply-error.ts'
import { encodeCommands, encodeReplies, type Word } from '../resp-writer.ts'
import type { Command, ReplyAs, ReplyForm, ReplyOptions, RespNode } from '../types.ts'
import type { ObjectNamespace, ObjectResponse } from './platform.ts'
import { CLAIM, SHARDS, UNCLAIMED } from './protocol.ts'
import { type Route, Router } from './routes.ts'
import { SLOTS } from './slots.ts'

/** Which objects make up a database. */
export interface ShardedClientOptions {
  /** How many objects the keys are spread over. Fixed by the first use: any other count is an error. */
  shards: number
  /** Tells databases in one namespace apart. Its objects are named `NAME:0`, `NAME:1`, and so on. Default `redlet`. */
  name?: string
}

/** The options of one call to a `ShardedClient`. */
export interface ShardOptions<Form extends ReplyForm = ReplyForm> extends ReplyOptions<Form> {
  /** Sends everything to this shard, counted from 0. For commands with no keys, such as `SCAN` and `INFO`. */
  shard?: number
}

/**
 * Spreads keys over `RedletObject`s by Redis's hash slots. It holds no connection, so one client
 * can serve all requests, and making one for each costs nothing.
 */
export class ShardedClient {
  readonly #namespace: ObjectNamespace
  readonly #shards: number
  readonly #name: string

  /** `namespace` is the binding of a `RedletObject` class, such as `env.REDLET`. */
  constructor(namespace: ObjectNamespace, options: ShardedClientOptions) {
    if (typeof namespace?.idFromName !== 'function') {
      throw new TypeError('A ShardedClient takes a Durable Object namespace, such as env.REDLET')
    }
    const { shards, name = 'redlet' } = options ?? {}
    if (!Number.isInteger(shards) || shards < 1 || shards > SLOTS) {
      throw new RangeError(`The option "shards" must be a whole number from 1 to ${SLOTS}`)
    }
    if (typeof name !== 'string') throw new TypeError('The option "name" must be a string')
    this.#namespace = namespace
    this.#shards = shards
    this.#name = name
  }

  /** Runs a command, and resolves once what it wrote is durable. An error reply is thrown as a `ReplyError`. */
  async exec<Form extends ReplyForm = undefined>(
    command: Command,
    options?: ShardOptions<Form>,
  ): Promise<ReplyAs<Form>> {
    const [reply] = await this.batch([command], options)
    if (reply instanceof ReplyError) throw reply
    return reply as ReplyAs<Form>
  }

  /** Runs a pipeline, with one request to each shard involved. A failed command's slot holds its `ReplyError`. */
  async batch<Form extends ReplyForm = undefined>(
    commands: readonly Command[],
    options?: ShardOptions<Form>,
  ): Promise<ReplyAs<Form>[]> {
    const form = formOf(options)
    const chosen = options?.shard
    if (chosen !== undefined && !(Number.isInteger(chosen) && chosen >= 0 && chosen < this.#shards)) {
      throw new RangeError(`The option "shard" must be a whole number from 0 to ${this.#shards - 1}`)
    }
    if (!Array.isArray(commands)) throw new TypeError('A batch must be an array of commands')
    const routes = new Router(this.#shards, chosen).route(Array.from(commands, toWords))

    const queues = new Map<number, (readonly Word[])[]>()
    for (const { shard, command } of routes.flatMap((route) => route.parts)) {
      if (!queues.get(shard)?.push(command)) queues.set(shard, [command])
    }
    const sending = Array.from(queues, async ([shard, queue]) => {
      return [shard, new ReplyReader(await this.#send(shard, encodeCommands(queue)))] as const
    })
    // Even after a failure, no write is left under way behind the caller's back.
    await Promise.allSettled(sending)
    const readers = new Map(await Promise.all(sending))
    return routes.map((route) => replyOf(route, readers, form) as ReplyAs<Form>)
  }

  async #send(shard: number, body: Uint8Array): Promise<Uint8Array> {
    let response = await this.#post(shard, body, shard === 0)
    if (response.status === UNCLAIMED && shard !== 0) {
      await this.#send(0, new Uint8Array(0))
      response = await this.#post(shard, body, true)
    }
    if (response.status !== 200) throw new Error(await response.text())
    return new Uint8Array(await response.arrayBuffer())
  }

  /** A stub belongs to the request that made it, so none is kept. */
  #post(shard: number, body: Uint8Array, claims: boolean): Promise<ObjectResponse> {
    const namespace = this.#namespace
    const stub = namespace.get(namespace.idFromName(`${this.#name}:${shard}`) as never)
    return stub.fetch(`http://redlet/?${SHARDS}=${this.#shards}${claims ? `&${CLAIM}` : ''}`, {
      method: 'POST',
      body,
    })
  }
}

function toWords(command: Command, place: number): Word[] {
  if (!Array.isArray(command) || command.length === 0) {
    throw new TypeError(`Command ${place} must be an array that starts with a name, such as ['GET', 'k']`)
  }
  return Array.from(command, (argument: unknown, index) => {
    if (ArrayBuffer.isView(argument)) return bytesOf(argument)
    if (['string', 'number', 'bigint'].includes(typeof argument)) return String(argument)
    throw new TypeError(`Argument ${index} of command ${place} must be a string, number, bigint or bytes`)
  })
}

/** Takes a route's replies, which are the next ones of its shards. */
function replyOf({ parts, merge }: Route, readers: Map<number, ReplyReader>, form: ReplyForm): AnyReply {
  const replies = parts.map(({ shard }) => (readers.get(shard) as ReplyReader).read(merge ? 'resp' : form))
  if (!merge) return replies[0] as AnyReply
  const nodes = replies as RespNode[]
  const merged = nodes.find((node) => node.type === 'error') ?? merge(nodes)
  return new ReplyReader(encodeReplies([merged])).read(form)
}
