import type { Command, Options, ReplyAs, ReplyForm, ReplyOptions } from '../types.ts'

/** How an engine in a worker starts. It has a clock of its own. */
export type WorkerOptions = Omit<Options, 'clock'>

/** The time in a worker's engine. It starts at the present, and running. */
export interface WorkerClock {
  /** The time, in Unix milliseconds. */
  now(): Promise<number>
  /** Stops the time. Nothing expires or times out until it moves again. */
  pause(): Promise<void>
  /** Lets the time run on from where it stands. */
  resume(): Promise<void>
  /** Moves on by `ms`. All that falls due happens first, in order, unless `tick` is `'manual'`. */
  advance(ms: number): Promise<void>
}

/** A `Connection` to an engine in a worker. */
export interface WorkerConnection {
  /** Whether the connection is known to have ended. */
  readonly closed: boolean
  /** Runs a command. Rejects if it would have to wait, or if a `send` is still waiting. */
  exec<Form extends ReplyForm = undefined>(
    command: Command,
    options?: ReplyOptions<Form>,
  ): Promise<ReplyAs<Form>>
  /** Runs commands in one message. A failed command's slot holds its `ReplyError`. */
  batch<Form extends ReplyForm = undefined>(
    commands: readonly Command[],
    options?: ReplyOptions<Form>,
  ): Promise<ReplyAs<Form>[]>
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
  close(): Promise<void>
}

/** A `RawConnection` to an engine in a worker. */
export interface WorkerRawConnection {
  /** Whether the connection is known to have ended. */
  readonly closed: boolean
  /**
   * Takes request bytes, cut anywhere. After `onData` has had the replies that were ready, it
   * resolves to the milliseconds that the engine spent, which the page could not time for itself.
   */
  write(bytes: ArrayBufferView | string): Promise<number>
  /** Back-pressure: leaves input that the engine has buffered alone until `resume`. */
  pause(): Promise<void>
  /** Goes on with buffered input. */
  resume(): Promise<void>
  /** Says how much output you hold that the client has not read. */
  setBacklog(bytes: number): Promise<void>
  /** Ends the connection. */
  close(): Promise<void>
}
