import { countWords, DEFAULT_BUDGET, WORK_A_WORD } from '../auto-tick.ts'
import { runOneOff } from '../one-off.ts'
import { Redlet } from '../redlet.ts'
import { ReplyReader } from '../reply.ts'
import { encodeReplies } from '../resp-writer.ts'
import type { Options } from '../types.ts'
import type { ObjectState, ObjectStorage } from './platform.ts'
import { CLAIM, SHARDS, UNCLAIMED, WRONG_COUNT } from './protocol.ts'
import { SqlStorage } from './sql-storage.ts'

/** How a subclass of `RedletObject` sets its engine up. */
export interface RedletObjectOptions {
  /** Settings, as `CONFIG SET` takes them. `maxmemory` is `16mb` unless you give another. */
  config?: Options['config']
  /** The least time between alarms that remove expired keys, in milliseconds. Default 30,000. */
  tickInterval?: number
}

/** Compacting needs several copies of the data at once, and an isolate has 128 MB. */
const DEFAULT_CONFIG = { maxmemory: '16mb' }
const ALARM_BUDGET = 100 * DEFAULT_BUDGET

/**
 * A Durable Object that holds one engine in its SQLite storage. Export it, or a subclass, from your
 * Worker, and reach it through a `ShardedClient`. It owns the object's `fetch` and its alarm.
 */
export class RedletObject {
  readonly #platform: ObjectStorage
  readonly #storage: SqlStorage
  readonly #config: Options['config']
  readonly #tickInterval: number
  #shards: number | undefined
  #engine: Promise<Redlet> | undefined
  #closing: Promise<unknown> | undefined
  /** When the alarm rings; undefined until the platform has been asked. */
  #alarmAt: number | null | undefined

  /** The platform passes `state` and `env`; a subclass may add `options`. */
  constructor(
    state: ObjectState,
    _env?: unknown,
    { config, tickInterval = 30_000 }: RedletObjectOptions = {},
  ) {
    if (!Number.isFinite(tickInterval) || tickInterval < 0) {
      throw new RangeError('The option "tickInterval" must be a number of milliseconds')
    }
    this.#platform = state.storage
    this.#storage = new SqlStorage(state.storage)
    this.#config = { ...DEFAULT_CONFIG, ...config }
    this.#tickInterval = tickInterval
    this.#shards = this.#storage.shardCount()
  }

  /** Serves a `ShardedClient`. It asks for no password, so never forward outside requests to it. */
  async fetch(request: Request): Promise<Response> {
    const body = new Uint8Array(await request.arrayBuffer())
    const refusal = this.#checkShards(new URL(request.url).searchParams)
    if (refusal) return refusal
    const commands: Uint8Array[][] = []
    for (const reader = new ReplyReader(body); reader.at < body.length; ) {
      commands.push(reader.read('bytes') as Uint8Array[])
    }
    const budget = DEFAULT_BUDGET + WORK_A_WORD * countWords(commands)
    return new Response(encodeReplies(await this.#turn(budget, (db) => runOneOff(db, commands))))
  }

  /** Removes expired keys while no requests come. */
  async alarm(): Promise<void> {
    this.#alarmAt = null
    await this.#turn(ALARM_BUDGET, () => {})
  }

  #checkShards(query: URLSearchParams): Response | undefined {
    const count = Number(query.get(SHARDS))
    if (!Number.isInteger(count) || count < 1) {
      return new Response('A RedletObject answers a ShardedClient only', { status: 400 })
    }
    if (this.#shards === undefined) {
      if (!query.has(CLAIM)) return new Response(null, { status: UNCLAIMED })
      this.#storage.setShardCount(count)
      this.#shards = count
    }
    if (count === this.#shards) return undefined
    const advice = 'Keys would be sought in the wrong objects: keep the count, or use another name'
    return new Response(`This database has ${this.#shards} shards, not ${count}. ${advice}`, {
      status: WRONG_COUNT,
    })
  }

  /** Runs `action` and some background work, and stores what they changed. */
  async #turn<Result>(budget: number, action: (db: Redlet) => Result): Promise<Result> {
    this.#engine ??= this.#load()
    const engine = this.#engine
    try {
      const db = await engine
      const result = action(db)
      const { more } = db.tick({ budget })
      await db.flush()
      await this.#setAlarm(db.nextDeadline(), more)
      return result
    } catch (error) {
      // Memory may now be ahead of storage, or lost: the next request starts from what is stored.
      if (this.#engine === engine) {
        this.#engine = undefined
        this.#alarmAt = undefined
        this.#closing = engine.then((db) => db.close()).catch(() => {})
      }
      throw error
    }
  }

  async #load(): Promise<Redlet> {
    await this.#closing
    // The engine's own timer would keep the object awake, and billed.
    return Redlet.create({ storage: this.#storage, config: this.#config, tick: 'manual' })
  }

  /** Only ever brings the alarm forward, as each change is a billed write. */
  async #setAlarm(deadline: number | null, isBehind: boolean): Promise<void> {
    if (deadline === null) return
    if (this.#alarmAt === undefined) this.#alarmAt = await this.#platform.getAlarm()
    const now = Date.now()
    const time = isBehind ? now : Math.max(deadline, now + this.#tickInterval)
    if (this.#alarmAt !== null && this.#alarmAt <= time) return
    this.#alarmAt = time
    await this.#platform.setAlarm(time)
  }
}
