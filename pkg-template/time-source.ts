import type { Clock } from './clock.ts'

/** Tells the engine to ask for the time itself, should the command need it. */
const NOT_READ = Number.NaN

/** This many reads within one millisecond mark a hot loop. */
const BURST = 32
/** How many calls in a hot loop go without a read. */
const UNREAD_CALLS = 63

let nativeNow: (() => number) | undefined
let lastSeenNow: unknown

/** Whether the global `Date.now` is the host's own, rather than a test runner's. */
export function dateIsReal(): boolean {
  const { now } = Date
  if (now !== lastSeenNow) {
    lastSeenNow = now
    const isNative = Function.prototype.toString.call(now).includes('[native code]')
    if (isNative && now.name === 'now') nativeNow = now
  }
  return now === nativeNow
}

/**
 * Gives each call its time. Reading the real clock costs a good part of a GET, so a hot loop reads
 * it on every 64th call only: enough for idle times, while a command that needs the exact time asks
 * through `forEngine`. The saving ends with the synchronous run, as any time may pass after it.
 */
export class TimeSource {
  readonly clock: Clock | undefined
  /** The latest reading. */
  last = 0
  private readsThisMillisecond = 0
  private unreadCallsLeft = 0
  private inHotRun = false

  constructor(clock: Clock | undefined) {
    this.clock = clock
  }

  read(): number {
    const now = this.clock ? this.clock.now() : Date.now()
    if (!Number.isFinite(now)) {
      throw new TypeError(`The clock gave ${String(now)}, not a number of milliseconds`)
    }
    this.last = now
    return now
  }

  /** The time to pass with a call, or NOT_READ. */
  forCall(): number {
    if (this.unreadCallsLeft > 0 && Date.now === nativeNow) {
      this.unreadCallsLeft--
      return NOT_READ
    }
    const before = this.last
    const now = this.read()
    if (this.clock) return now
    this.readsThisMillisecond = now === before ? this.readsThisMillisecond + 1 : 0
    if (this.readsThisMillisecond >= BURST && dateIsReal()) this.skipReads()
    return now
  }

  /** The time for the engine, in mid-command. It runs no foreign code, so cannot throw or re-enter. */
  forEngine(): number {
    return !this.clock && nativeNow && Date.now === nativeNow ? nativeNow() : this.last
  }

  private skipReads(): void {
    this.unreadCallsLeft = UNREAD_CALLS
    if (this.inHotRun) return
    this.inHotRun = true
    // A promise, because fake timers replace queueMicrotask.
    void Promise.resolve().then(() => {
      this.inHotRun = false
      this.unreadCallsLeft = 0
      this.readsThisMillisecond = 0
    })
  }
}

dateIsReal()
