import type { Clock } from './clock.ts'
import type { ReplyError } from './reply-error.ts'
import type { Storage } from './storage/storage.ts'

/** One argument of a command. Strings go as UTF-8, numbers as `String(n)`, views as their bytes. */
export type Argument = string | number | bigint | ArrayBufferView

/** A command's name and its arguments, such as `['SET', 'k', 'v', 'EX', 60]`. */
export type Command = readonly Argument[]

/**
 * A reply as plain JavaScript. A bulk string that is not valid UTF-8 is a `Uint8Array`, and an
 * integer beyond ±(2^53−1) is a `bigint`. Maps, sets and booleans come only after `HELLO 3`.
 */
export type Reply =
  | string
  | Uint8Array
  | number
  | bigint
  | boolean
  | null
  | ReplyError
  | Reply[]
  | Set<Reply>
  | Map<Reply, Reply>

/** A reply with its RESP type kept, as `{ as: 'resp' }` gives it. */
export type RespNode =
  | { type: 'simple' | 'error'; value: string }
  | { type: 'bulk'; value: Uint8Array }
  | { type: 'verbatim'; format: string; value: Uint8Array }
  | { type: 'integer'; value: number | bigint }
  | { type: 'double'; value: number; text: string }
  | { type: 'bignum'; value: bigint }
  | { type: 'boolean'; value: boolean }
  | { type: 'null'; value: null }
  | { type: 'array' | 'set' | 'push'; value: RespNode[] }
  | { type: 'map'; value: [RespNode, RespNode][] }

/** `'bytes'`: every bulk string as a `Uint8Array`. `'resp'`: the tagged tree, errors included. */
export type ReplyForm = 'bytes' | 'resp' | undefined

/** How a reply is handed over. */
export interface ReplyOptions<Form extends ReplyForm = ReplyForm> {
  /** The reply's form. By default, text wherever the bytes are valid UTF-8. */
  as?: Form
}

/** The type of a reply in the given form. */
export type ReplyAs<Form extends ReplyForm> = Form extends 'resp' ? RespNode : Reply

/** How an engine starts. */
export interface Options {
  /** The source of time. Default: the global `Date`, looked up at each read, so fake timers work. */
  clock?: Clock
  /** Who drives background work: the engine's own timer (the default), or your calls to `tick`. */
  tick?: 'auto' | 'manual'
  /** The same seed, clock and commands give the same replies, in the same order. */
  seed?: number
  /** Settings, as `CONFIG SET` takes them: `{ maxmemory: '32mb' }`. */
  config?: Record<string, string | number>
  /** An RDB file to start from: what `snapshot()` gave, or the dump.rdb of Redis 5 to 8.2. */
  snapshot?: Uint8Array
  /** For `Redlet.create` only: where data is loaded from and writes are kept. `snapshot` then seeds a new store. */
  storage?: Storage
}

/** How much one `tick` may do. */
export interface TickOptions {
  /** Units of work: about one for each key expired or element freed. Default 1000. */
  budget?: number
}

/** What one `tick` did. */
export interface TickResult {
  /** How many keys expired. */
  expired: number
  /** How much lazily deleted data was freed. */
  freed: number
  /** Whether more work is due already. */
  more: boolean
}

/** The commands that replay one atomic write. They start and end in database 0. */
export type WriteEffect = (string | Uint8Array)[][]

/** What the engine declares about a command. */
export interface CommandDoc {
  /** In lower case; a subcommand is written `config|get`. */
  name: string
  /** Its family, such as `string` or `connection`. */
  group: string
  /** The number of words, name included; `-n` means at least `n`. */
  arity: number
  /** Its flags, as `COMMAND INFO` gives them. */
  flags: string[]
  /** Its arguments, such as `key:key value [NX | XX] [EX seconds:int]`. */
  syntax: string
  /** What it does, in a sentence. */
  summary: string
  /** The Redis version that introduced it. */
  since: string
}

/** Who a new client is. */
export interface ConnectOptions {
  /** Its `host:port`, as `CLIENT LIST` shows it. */
  address?: string
  /** The `host:port` that it connected to. */
  localAddress?: string
  /** Whether it may skip `AUTH` when a password is set. Default `false`. */
  trusted?: boolean
  /** @internal Whether its scripts may have Upstash's flag `allow-key-locking`. */
  upstash?: boolean
}

/** A client with its own database number, transaction, protocol and subscriptions. */
export interface Connection {
  /** Whether the connection has ended, by `close`, `QUIT`, `CLIENT KILL` or the engine's end. */
  readonly closed: boolean
  /** Runs a command now. Throws if it would have to wait, or if a `send` is still waiting. */
  exec<Form extends ReplyForm = undefined>(command: Command, options?: ReplyOptions<Form>): ReplyAs<Form>
  /** Runs commands in one crossing. A failed command's slot holds its `ReplyError`. */
  batch<Form extends ReplyForm = undefined>(
    commands: readonly Command[],
    options?: ReplyOptions<Form>,
  ): ReplyAs<Form>[]
  /** Runs a command that may wait, such as `BLPOP`. Later sends take their turn behind it. */
  send<Form extends ReplyForm = undefined>(
    command: Command,
    options?: ReplyOptions<Form>,
  ): Promise<ReplyAs<Form>>
  /** Listens for messages, invalidations and `MONITOR` lines. Returns a function that stops it. */
  onPush<Form extends ReplyForm = undefined>(
    listener: (push: ReplyAs<Form>) => void,
    options?: ReplyOptions<Form>,
  ): () => void
  /** Ends the connection, and rejects the sends that are still waiting. */
  close(): void
}

/**
 * Why a connection ended: its own `close`, the engine dropping it (`QUIT`, `CLIENT KILL`, a
 * protocol error), `SHUTDOWN`, or the engine being closed or failing.
 */
export type CloseReason = 'closed' | 'dropped' | 'shutdown' | 'engine-closed' | 'engine-failed'

/** Where a raw connection's output goes. */
export interface RawConnectOptions extends ConnectOptions {
  /** Receives RESP bytes, which are yours to keep. It may be called before `write` returns. */
  onData(bytes: Uint8Array): void
  /** Called once, after the last `onData`. */
  onClose?(reason: CloseReason): void
}

/** A client that speaks RESP bytes, as over a socket. */
export interface RawConnection {
  /** Whether the connection has ended. */
  readonly closed: boolean
  /** Takes request bytes, cut anywhere. As on a socket, bytes written after the end are lost. */
  write(bytes: ArrayBufferView | string): void
  /** Back-pressure: leaves input that the engine has buffered alone until `resume`. */
  pause(): void
  /** Goes on with buffered input. */
  resume(): void
  /** Says how much output you hold that the client has not read, so that `client-output-buffer-limit` can drop it. */
  setBacklog(bytes: number): void
  /** Ends the connection. */
  close(): void
}
