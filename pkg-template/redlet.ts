import { DEFAULT_BUDGET } from './auto-tick.ts'
import { connectionTo, DirectClient } from './connection.ts'
import { Engine, FIRST_CLIENT } from './engine.ts'
import * as inspect from './inspect.ts'
import { requireFunction } from './listeners.ts'
import { checkOptions } from './options.ts'
import { connectRaw } from './raw-connection.ts'
import { ReplyReader } from './reply.ts'
import { Persistence } from './storage/persistence.ts'
import type {
  Command,
  CommandDoc,
  Connection,
  ConnectOptions,
  Options,
  RawConnection,
  RawConnectOptions,
  ReplyAs,
  ReplyForm,
  ReplyOptions,
  TickOptions,
  TickResult,
  WriteEffect,
} from './types.ts'
import { init } from './wasm-module.ts'

declare global {
  // So that these types compile without the `esnext.disposable` library.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol
  }
}

/** @internal Names a method that is for this package alone. */
export const REPLY_BARRIER = Symbol('replyBarrier')

const LARGEST_BUDGET = 0x7fff_ffff
const STORAGE_SETTINGS = ['appendonly', 'save', 'dir']

/** The options of engines whose storage `create` is about to load. */
const beingCreated = new WeakSet<Options>()

/** A Redis engine with data of its own. One that is dropped is collected like any other object. */
export class Redlet {
  readonly #engine: Engine
  /** The options that a clone starts with. */
  readonly #inherited: Options
  #client: DirectClient

  /** Loads the engine's code if need be, starts an engine, and loads its `storage`. Works in every host. */
  static async create(options?: Options): Promise<Redlet> {
    await init()
    if (options?.storage === undefined) return new Redlet(options)
    const own = { ...options }
    beingCreated.add(own)
    const db = new Redlet(own)
    try {
      await Persistence.attach(db.#engine, options.storage, own.snapshot)
    } catch (error) {
      db.#engine.close()
      throw error
    }
    return db
  }

  /** Starts an engine at once. In a browser, `await init()` first. */
  constructor(options: Options = {}) {
    const settings = checkOptions(options)
    if (settings.storage && !beingCreated.has(options)) {
      throw new TypeError('The option "storage" needs `await Redlet.create(options)`')
    }
    this.#inherited = { clock: options.clock, tick: options.tick, seed: options.seed } as Options
    this.#engine = new Engine(settings)
    this.#engine.setStorageState(settings.storage !== undefined)
    if (settings.snapshot && !settings.storage) this.#engine.loadSnapshot(settings.snapshot)
    this.#client = new DirectClient(this.#engine, FIRST_CLIENT)
  }

  /**
   * Runs a command and returns its reply. An error reply is thrown as a `ReplyError`, and so is a
   * command that would have to wait: give that to `connect().send`.
   *
   * @example db.exec(['SET', 'k', 'v', 'EX', 60]) // 'OK'
   */
  exec<Form extends ReplyForm = undefined>(command: Command, options?: ReplyOptions<Form>): ReplyAs<Form> {
    return this.#ownClient().exec(command, options) as ReplyAs<Form>
  }

  /** Runs a pipeline in one crossing. A failed command's slot holds its `ReplyError`. */
  batch<Form extends ReplyForm = undefined>(
    commands: readonly Command[],
    options?: ReplyOptions<Form>,
  ): ReplyAs<Form>[] {
    return this.#ownClient().batch(commands, options) as ReplyAs<Form>[]
  }

  /** Opens a client of its own, which can also wait and subscribe. */
  connect(options: ConnectOptions = {}): Connection {
    const engine = this.#engine
    return connectionTo(engine, new DirectClient(engine, engine.connect('direct', options)))
  }

  /** Opens a client that takes and gives RESP bytes. */
  connectRaw(options: RawConnectOptions): RawConnection {
    return connectRaw(this.#engine, options)
  }

  /**
   * Listens for each atomic write, as commands that replay it: times are absolute, and a
   * transaction or script comes whole. Returns a function that stops it.
   */
  onWrite(listener: (commands: WriteEffect) => void): () => void {
    requireFunction(listener, 'The listener')
    return this.#engine.onEffect((effect) => {
      const reader = new ReplyReader(effect)
      const commands = []
      while (reader.at < effect.length) commands.push(reader.read(undefined))
      listener(commands as WriteEffect)
    })
  }

  /** All keys and function libraries, as an RDB file for the `snapshot` option or for Redis. */
  snapshot(): Uint8Array {
    return this.#engine.saveSnapshot()
  }

  /**
   * An independent engine with the same data, functions, cached scripts, config and clock. It has
   * no storage, and none of this one's connections, listeners or ACL users.
   */
  clone(): Redlet {
    const engine = this.#engine
    const data = engine.saveSnapshot(true)
    const names = engine.changedSettings().filter((name) => !STORAGE_SETTINGS.includes(name))
    const config = Object.fromEntries(names.map((name) => [name, engine.setting(name)]))
    const copy = new Redlet({ ...this.#inherited, config })
    copy.#engine.loadSnapshot(data, true)
    return copy
  }

  /** Does one bounded slice of background work: expiry, timeouts and lazy freeing. */
  tick({ budget = DEFAULT_BUDGET }: TickOptions = {}): TickResult {
    if (typeof budget !== 'number' || !(budget >= 1)) {
      throw new RangeError('The budget must be a number, 1 or more')
    }
    return this.#engine.tick(Math.min(budget, LARGEST_BUDGET))
  }

  /** The Unix time in milliseconds at which `tick` next has work, or null if it has none. */
  nextDeadline(): number | null {
    return this.#engine.nextDeadline()
  }

  /** Every command and subcommand that the engine has, with its syntax and a summary. */
  commandDocs(): CommandDoc[] {
    return this.#engine.call((bindings) => bindings.command_docs())
  }

  /** Lists some keys. Like the next two, it is no command: no idle time, statistic or monitor notices. */
  inspectKeys(options: inspect.InspectKeysOptions = {}): inspect.KeyPage {
    return inspect.inspectKeys(this.#engine, options)
  }

  /** Describes a key and the start of its value, without using it. Null if there is no such key. */
  inspectKey(key: string | ArrayBufferView, options: inspect.InspectOptions = {}): inspect.KeyPreview | null {
    return inspect.inspectKey(this.#engine, key, options)
  }

  /** The counts of keys, memory, expirations, evictions and pending frees. */
  stats(): inspect.Stats {
    return inspect.stats(this.#engine)
  }

  /** Resolves when every write so far is durable in `storage`. Rejects if that fails, or there is none. */
  async flush(): Promise<void> {
    const engine = this.#engine
    engine.live()
    if (!engine.persistence) throw new Error('flush needs storage, and this engine has none')
    await engine.persistence.flush()
  }

  /**
   * Ends every connection and releases the engine's memory, so later calls throw. Resolves when
   * `storage` has every write and is released; rejects if some could not be stored.
   */
  async close(): Promise<void> {
    const released = this.#engine.persistence?.close()
    this.#engine.close()
    await released
  }

  /** @internal What a reply to a remote client must wait for, under `appendfsync always`. */
  [REPLY_BARRIER](): Promise<void> | undefined {
    return this.#engine.persistence?.replyBarrier()
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  /** The client behind `exec`, made anew after `QUIT` or `CLIENT KILL`. */
  #ownClient(): DirectClient {
    if (!this.#client.open) {
      const engine = this.#engine
      this.#client = new DirectClient(engine, engine.connect('direct', { trusted: true }))
    }
    return this.#client
  }
}
