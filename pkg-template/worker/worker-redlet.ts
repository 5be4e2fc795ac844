import type { InspectKeysOptions, InspectOptions, KeyPage, KeyPreview, Stats } from '../inspect.ts'
import { guarded, requireFunction } from '../listeners.ts'
import { formOf } from '../reply.ts'
import type { Storage } from '../storage/storage.ts'
import type {
  CloseReason,
  Command,
  CommandDoc,
  ConnectOptions,
  Options,
  RawConnectOptions,
  ReplyAs,
  ReplyForm,
  ReplyOptions,
  TickOptions,
  TickResult,
  WriteEffect,
} from '../types.ts'
import { compiledModule, init } from '../wasm-module.ts'
import { Channel } from './channel.ts'
import { source } from './source.js'
import type { WorkerClock, WorkerConnection, WorkerOptions, WorkerRawConnection } from './types.ts'

type OnClose = ((reason: CloseReason) => void) | undefined

const CANNOT_START =
  'The worker could not start. A Content-Security-Policy must allow `worker-src blob:` and ' +
  "`script-src 'wasm-unsafe-eval'`"

let sourceUrl: string | undefined

/**
 * An engine in a Web Worker of its own, so that no command can hold up the page. It has the methods
 * of `Redlet`, which here give promises. Calls run in the order that they were made.
 */
export class WorkerRedlet {
  /** The engine's time, which can be paused and moved on. */
  readonly clock: WorkerClock
  readonly #worker: Worker
  readonly #channel: Channel
  readonly #options: WorkerOptions
  readonly #listeners = new Map<number, (event: never) => void>()
  readonly #connections = new Map<number, OnClose>()
  #openStorage: Storage | undefined
  #closing: Promise<void> | undefined
  #lastId = 0

  /** Starts a worker and an engine in it. The engine's code is loaded once for all workers. */
  static async create(options: WorkerOptions = {}): Promise<WorkerRedlet> {
    if (typeof options !== 'object' || options === null) throw new TypeError('The options must be an object')
    const { storage, clock, ...plain } = options as Options
    if (clock !== undefined) throw new TypeError('A clock cannot go to a worker: steer `db.clock` instead')
    if (typeof Worker !== 'function') throw new Error('This host has no Web Workers: use `Redlet.create()`')
    await init()
    const db = new WorkerRedlet(options)
    try {
      await db.#channel.call('start', compiledModule(), plain, storage !== undefined)
    } catch (error) {
      await db.terminate()
      throw error
    }
    return db
  }

  private constructor({ storage, seed, config, tick }: WorkerOptions) {
    this.#options = { seed, config, tick }
    sourceUrl ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }))
    this.#worker = new Worker(sourceUrl, { name: 'redlet' })
    // An exception in the worker has a message, and is reported by the browser. A refusal has none.
    this.#worker.onerror = (event) => event.message || this.#channel.end(new Error(CANNOT_START))
    this.#channel = new Channel(this.#worker, {
      event: (id: number, event: never) => guarded(() => this.#listeners.get(id)?.(event)),
      ended: (id: number, reason: CloseReason) => this.#ended(id, reason),
      storage: async (method: 'open' | 'append' | 'sync' | 'replace' | 'close', bytes: Uint8Array) => {
        if (method === 'close') this.#openStorage = undefined
        await (method === 'sync' ? storage?.sync?.() : storage?.[method](bytes))
        if (method === 'open') this.#openStorage = storage
      },
      readStorage: async () => {
        const pieces = []
        for await (const piece of storage?.read() ?? []) pieces.push(piece.slice())
        return pieces
      },
    })
    const steer =
      <Result>(method: string) =>
      (...args: unknown[]) =>
        this.#channel.call<Result>('clock', method, ...args)
    this.clock = {
      now: steer('now'),
      pause: steer('pause'),
      resume: steer('resume'),
      advance: steer('advance'),
    }
  }

  /** Runs a command. An error reply rejects with a `ReplyError`, as does a command that would wait. */
  exec<Form extends ReplyForm = undefined>(
    command: Command,
    options?: ReplyOptions<Form>,
  ): Promise<ReplyAs<Form>> {
    return this.#call('exec', command, options)
  }

  /** Runs a pipeline in one message. A failed command's slot holds its `ReplyError`. */
  batch<Form extends ReplyForm = undefined>(
    commands: readonly Command[],
    options?: ReplyOptions<Form>,
  ): Promise<ReplyAs<Form>[]> {
    return this.#call('batch', commands, options)
  }

  /** Opens a client of its own, which can also wait and subscribe. */
  async connect(options: ConnectOptions = {}): Promise<WorkerConnection> {
    const { id, method, isClosed } = await this.#open('connect', options, undefined)
    return {
      get closed() {
        return isClosed()
      },
      exec: method('exec'),
      batch: method('batch'),
      send: method('send'),
      onPush: (listener, form) => this.#subscribe('onPush', listener, id, { as: formOf(form) }),
      close: method('close'),
    }
  }

  /** Opens a client that takes and gives RESP bytes. */
  async connectRaw(options: RawConnectOptions): Promise<WorkerRawConnection> {
    requireFunction(options?.onData, 'onData')
    const { onData, onClose, ...plain } = options
    if (onClose !== undefined) requireFunction(onClose, 'onClose')
    const { id, method, isClosed } = await this.#open('connectRaw', plain, onClose)
    this.#listeners.set(id, onData)
    return {
      get closed() {
        return isClosed()
      },
      write: (bytes) => this.#channel.call('write', id, bytes),
      pause: method('pause'),
      resume: method('resume'),
      setBacklog: method('setBacklog'),
      close: method('close'),
    }
  }

  /** Listens for each atomic write, as commands that replay it. Returns a function that stops it. */
  onWrite(listener: (commands: WriteEffect) => void): () => void {
    return this.#subscribe('onWrite', listener)
  }

  /** Does one bounded slice of background work: expiry, timeouts and lazy freeing. */
  tick(options?: TickOptions): Promise<TickResult> {
    return this.#call('tick', options)
  }

  /** The Unix time in milliseconds at which `tick` next has work, or null if it has none. */
  nextDeadline(): Promise<number | null> {
    return this.#call('nextDeadline')
  }

  /** Every command and subcommand that the engine has, with its syntax and a summary. */
  commandDocs(): Promise<CommandDoc[]> {
    return this.#call('commandDocs')
  }

  /** Lists some keys, without using them. */
  inspectKeys(options?: InspectKeysOptions): Promise<KeyPage> {
    return this.#call('inspectKeys', options)
  }

  /** Describes a key and the start of its value, without using it. Null if there is no such key. */
  inspectKey(key: string | ArrayBufferView, options?: InspectOptions): Promise<KeyPreview | null> {
    return this.#call('inspectKey', key, options)
  }

  /** The counts of keys, memory, expirations, evictions and pending frees. */
  stats(): Promise<Stats> {
    return this.#call('stats')
  }

  /** All the data, as an RDB file that Redis loads. */
  snapshot(): Promise<Uint8Array> {
    return this.#call('snapshot')
  }

  /** An engine in another worker, with this one's data and the options that it started with. */
  async clone(): Promise<WorkerRedlet> {
    return WorkerRedlet.create({ ...this.#options, snapshot: await this.snapshot() })
  }

  /** Resolves when every write so far is durable in `storage`. */
  flush(): Promise<void> {
    return this.#call('flush')
  }

  /** Flushes, ends every connection, and stops the worker. Later calls reject. */
  close(): Promise<void> {
    this.#closing ??= this.#call<void>('close').finally(() => this.terminate())
    return this.#closing
  }

  /** Stops the worker at once, even in mid-command. Writes that were not flushed are lost. */
  async terminate(): Promise<void> {
    this.#closing ??= Promise.resolve()
    this.#worker.terminate()
    this.#channel.end(new Error('This Redlet engine is closed'))
    for (const id of this.#connections.keys()) this.#ended(id, 'engine-closed')
    const storage = this.#openStorage
    this.#openStorage = undefined
    await storage?.close()
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  #call<Result>(method: string, ...args: unknown[]): Promise<Result> {
    return this.#channel.call('engine', method, ...args)
  }

  async #open(kind: string, options: ConnectOptions, onClose: OnClose) {
    const id = ++this.#lastId
    await this.#channel.call(kind, id, options)
    this.#connections.set(id, onClose)
    const isClosed = () => !this.#connections.has(id)
    const method =
      (name: string) =>
      async (...args: unknown[]): Promise<never> =>
        (name === 'close' && isClosed()
          ? undefined
          : this.#channel.call('connection', id, name, ...args)) as never
    return { id, method, isClosed }
  }

  #ended(id: number, reason: CloseReason): void {
    const onClose = this.#connections.get(id)
    this.#connections.delete(id)
    this.#listeners.delete(id)
    guarded(() => onClose?.(reason))
  }

  #subscribe(kind: string, listener: (event: never) => void, ...args: unknown[]): () => void {
    requireFunction(listener, 'The listener')
    const id = ++this.#lastId
    this.#listeners.set(id, listener)
    this.#channel.tell(kind, [id, ...args])
    return () => {
      this.#listeners.delete(id)
      this.#channel.tell('unsubscribe', [id])
    }
  }
}
