// Carries an engine's writes to its storage. Writes gather in a `LayoutWriter` while one round of
// storage calls runs at a time, so those that come during a round share the next. A snapshot is
// taken at once and takes the place of all that was gathered, which bounds memory however slow the
// storage is. Promises drive everything; the timer only adds late syncs, save points and retries.

import { Alarm } from '../alarm.ts'
import type { Engine } from '../engine.ts'
import type { StorageWork } from '../outbox.ts'
import { LayoutWriter } from './layout.ts'
import { load, messageOf } from './load.ts'
import { Policy } from './policy.ts'
import type { Storage } from './storage.ts'

const SYNC_INTERVAL_MS = 1000
const FIRST_RETRY_MS = 1000
const LONGEST_RETRY_MS = 60_000
const NEVER = Number.POSITIVE_INFINITY

interface Waiter {
  position: number
  promise: Promise<void>
  resolve(): void
  reject(error: Error): void
}

export class Persistence {
  private readonly engine: Engine
  private readonly storage: Storage
  private readonly writer = new LayoutWriter()
  private readonly alarm = new Alarm(this)
  private policy: Policy
  private policyIsStale = false
  /** Whether a snapshot is on its way that no command will hear of. */
  private compactingUnasked = false
  /** Counts writes and snapshots. */
  private position = 0
  /** The position up to which all is durable. */
  private durable = 0
  private waiters: Waiter[] = []
  /** Writes that are in no log, so that only a snapshot can store them. */
  private unlogged = 0
  /** Set from a failure until a snapshot has been stored. */
  private failure: Error | undefined
  /** Set for the rest of a turn that wrote despite a failure, as a script that was already running can. */
  private wroteWhileFailing = false
  /** The size that growth is measured from. */
  private baseSize = 0
  private savedAt = Date.now()
  private syncAt = NEVER
  private retryAt = NEVER
  private retryDelay = FIRST_RETRY_MS
  private running: Promise<void> | undefined
  private closing: Promise<void> | undefined

  private constructor(engine: Engine, storage: Storage) {
    this.engine = engine
    this.storage = storage
    this.policy = this.readPolicy()
  }

  /** Loads the store into a new engine, or else `seed` if the store is new, and logs from then on. */
  static async attach(engine: Engine, storage: Storage, seed: Uint8Array | undefined): Promise<void> {
    await storage.open()
    try {
      await new Persistence(engine, storage).start(seed)
    } catch (error) {
      await closeQuietly(storage)
      throw error
    }
  }

  private async start(seed: Uint8Array | undefined): Promise<void> {
    const { engine, storage, writer } = this
    const stored = await load(engine, storage)
    if (stored) {
      writer.resume(stored)
    } else {
      if (seed) engine.loadSnapshot(seed)
      writer.restart(engine.saveSnapshot())
      await storage.replace(writer.take().bytes)
    }
    this.baseSize = writer.baseSize
    engine.persistTo(this)
    if (stored?.tornBytes) {
      console.warn(
        `Redlet: dropped a torn last record of ${stored.tornBytes} bytes at byte ${stored.size} of the store`,
      )
      // Nothing may follow those bytes. If they cannot be replaced, the data is still there to read.
      this.unlogged++
      await this.flush().catch((error) => this.failure ?? this.fail(error))
    }
  }

  /** Takes one atomic write. It does not call the engine. */
  record(write: Uint8Array): void {
    this.position++
    if (this.policy.logs && this.unlogged === 0) this.writer.add(write)
    else this.unlogged++
    this.run()
    if (!this.failure || this.wroteWhileFailing) return
    this.wroteWhileFailing = true
    void Promise.resolve().then(() => {
      this.wroteWhileFailing = false
    })
  }

  /** Takes a command's request. It does not call the engine. */
  request(work: StorageWork, ticket: number): void {
    if (work === 'settings') this.policyIsStale = true
    else void Promise.resolve().then(() => this.serve(work, ticket))
  }

  /** Follows `record` and `request`, once the engine may be called and has no write unrecorded. */
  afterFrames(): void {
    if (this.policyIsStale) {
      this.policyIsStale = false
      this.policy = this.readPolicy()
      this.run()
    }
    if (this.unlogged > 0 || !this.policy.compacts(this.writer.size, this.baseSize)) return
    try {
      this.compactUnasked()
    } catch (error) {
      // The log is still whole, so this can wait until it has grown as much again.
      this.baseSize = this.writer.size
      console.warn(`Redlet: could not compact the store: ${messageOf(error)}`)
    }
  }

  /** Does what a command asked for, and tells the engine how it went. */
  private async serve(work: StorageWork, ticket: number): Promise<void> {
    let failure: string | undefined
    try {
      if (work === 'compact') this.compact()
      await this.flush()
    } catch (error) {
      failure = messageOf((error as Error).cause ?? error)
    }
    this.tellEngine(() => this.engine.storageDone(ticket, failure))
  }

  /** Resolves when every write so far is durable. After a failure, it tries again with a snapshot. */
  async flush(): Promise<void> {
    if (this.unlogged > 0) this.compactUnasked()
    if (this.durable < this.position) await this.whenDurable()
  }

  /** What a reply must wait for, under `appendfsync always`. Ask in the turn that made the reply. */
  replyBarrier(): Promise<void> | undefined {
    const { logs, sync } = this.policy
    if (sync !== 'always' || !logs || this.durable === this.position) return undefined
    if (!this.failure) return this.whenDurable()
    return this.wroteWhileFailing ? Promise.reject(this.failure) : undefined
  }

  /** Takes what it needs from the engine before it returns, so the engine may be closed at once. */
  close(): Promise<void> {
    this.closing ??= this.flush().then(
      async () => {
        await this.stop()
        await this.storage.close()
      },
      async (error) => {
        await this.stop()
        await closeQuietly(this.storage)
        throw error
      },
    )
    return this.closing
  }

  wake(): void {
    // Due whatever the date says, as that can step back.
    if (this.syncAt !== NEVER) this.syncAt = 0
    this.run()
  }

  private async stop(): Promise<void> {
    await this.running
    this.alarm.clear()
  }

  private readPolicy(): Policy {
    return new Policy((name) => this.engine.setting(name))
  }

  private compact(): void {
    this.writer.restart(this.engine.saveSnapshot())
    this.baseSize = this.writer.baseSize
    this.savedAt = Date.now()
    this.retryAt = NEVER
    this.unlogged = 0
    this.position++
    this.run()
  }

  private compactUnasked(): void {
    this.compact()
    this.compactingUnasked = true
  }

  private whenDurable(): Promise<void> {
    const last = this.waiters.at(-1)
    if (last?.position === this.position) return last.promise
    const waiter = { position: this.position } as Waiter
    waiter.promise = new Promise((resolve, reject) => Object.assign(waiter, { resolve, reject }))
    this.waiters.push(waiter)
    this.run()
    return waiter.promise
  }

  private run(): void {
    this.running ??= Promise.resolve().then(() => this.runRounds())
  }

  private async runRounds(): Promise<void> {
    for (this.saveIfDue(); !this.writer.isEmpty || this.wantsSync(); this.saveIfDue()) {
      try {
        await this.round()
      } catch (error) {
        this.fail(error)
      }
    }
    this.running = undefined
    this.setAlarm()
  }

  private async round(): Promise<void> {
    const { storage, writer } = this
    const position = this.position - this.unlogged
    const batch = writer.isEmpty ? undefined : writer.take()
    if (batch?.replaces) {
      const unasked = this.compactingUnasked
      this.compactingUnasked = false
      await storage.replace(batch.bytes)
      this.recover()
      if (unasked) this.tellEngine(() => this.engine.storageDone(0))
    } else {
      if (batch) await storage.append(batch.bytes)
      this.syncAt = Math.min(this.syncAt, Date.now() + SYNC_INTERVAL_MS)
      if (storage.sync && !this.wantsSync()) return
      await storage.sync?.()
    }
    this.syncAt = NEVER
    this.durable = position
    const later = this.waiters.findIndex((waiter) => waiter.position > position)
    for (const { resolve } of this.waiters.splice(0, later < 0 ? this.waiters.length : later)) resolve()
  }

  private wantsSync(): boolean {
    if (this.syncAt === NEVER) return false
    const { sync } = this.policy
    return this.waiters.length > 0 || sync === 'always' || (sync === 'everysec' && Date.now() >= this.syncAt)
  }

  /** When a snapshot is next due: for a retry, or at a save point. */
  private saveAt(): number {
    if (this.unlogged === 0 || this.closing || !this.engine.alive) return NEVER
    return this.failure ? this.retryAt : this.savedAt + this.policy.saveDelay(this.unlogged)
  }

  private saveIfDue(): void {
    if (this.unlogged === 0 || Date.now() < this.saveAt()) return
    try {
      this.compactUnasked()
    } catch (error) {
      this.savedAt = Date.now()
      this.retryAt = this.savedAt + this.retryDelay
      console.warn(`Redlet: could not take a snapshot: ${messageOf(error)}`)
    }
  }

  private setAlarm(): void {
    const { alarm } = this
    const time = Math.min(this.saveAt(), this.policy.sync === 'everysec' ? this.syncAt : NEVER)
    if (time === alarm.time && !alarm.stale) return
    if (time === NEVER) alarm.clear()
    else alarm.setOnTimer(time, Date.now())
    alarm.pin(time !== NEVER)
    alarm.keepProcessAlive(false)
  }

  private recover(): void {
    if (!this.failure) return
    this.failure = undefined
    this.retryDelay = FIRST_RETRY_MS
    this.tellEngine(() => this.engine.setStorageState(true))
    console.warn('Redlet: storage works again, and writes are accepted')
  }

  /** What the store now ends with is unknown, so nothing more may be appended to it. */
  private fail(cause: unknown): void {
    const error = new Error(`Storage failed: ${messageOf(cause)}`, { cause })
    if (!this.failure)
      console.error(`Redlet: writes are refused because storage is failing: ${messageOf(cause)}`)
    this.failure = error
    this.writer.discard()
    this.unlogged++
    this.position++
    this.syncAt = NEVER
    this.retryAt = Date.now() + this.retryDelay
    this.retryDelay = Math.min(this.retryDelay * 2, LONGEST_RETRY_MS)
    this.tellEngine(() => this.engine.setStorageState(true, messageOf(cause)))
    for (const { reject } of this.waiters.splice(0)) reject(error)
  }

  private tellEngine(action: () => void): void {
    try {
      if (this.engine.alive) action()
    } catch (error) {
      // An engine that fails here has told its clients, and tells every later caller.
      if (this.engine.alive) console.error('Redlet: could not report on storage', error)
    }
  }
}

/** For when an earlier error is the one to report. */
async function closeQuietly(storage: Storage): Promise<void> {
  try {
    await storage.close()
  } catch (error) {
    console.error(`Redlet: could not close the storage: ${messageOf(error)}`)
  }
}
