import { Alarm, takeAlarmSlot } from './alarm.ts'
import { dateIsReal, type TimeSource } from './time-source.ts'
import type { Command, TickResult } from './types.ts'

export const DEFAULT_BUDGET = 1000
/** Slices in one turn of a real event loop: a millisecond or two. */
export const SLICES_A_TURN = 4
/** Under virtual time all due work is done at once, but an endless script must not hang it. */
export const MOST_FRUITLESS_SLICES = 1000
/** Where the timer does not fire, each call that finds work overdue owes this much of it. */
const WORK_A_CALL = DEFAULT_BUDGET / 8
/** And this much for each argument, as each may be an element that must be freed one day. */
export const WORK_A_WORD = 2

export const countWords = (commands: readonly Command[]): number =>
  commands.reduce((sum, command) => sum + command.length, 0)

/** What the timer needs of an engine. */
export interface Ticking {
  readonly alive: boolean
  /** Whether a listener or a connection could notice background work. */
  readonly observed: boolean
  /** Whether some `send` has no reply yet. */
  readonly awaited: boolean
  tick(budget: number): TickResult
  nextDeadline(now: number): number | null
  hasTimedWaiters(): boolean
}

/** Drives an engine's background work with at most one timer, and none while there is no work. */
export class AutoTick {
  /** When the engine next has work. */
  deadline = Number.POSITIVE_INFINITY
  private readonly engine: Ticking
  private readonly time: TimeSource
  private alarm: Alarm | undefined
  private owed = 0
  private running = false
  private stalled = false

  constructor(engine: Ticking, time: TimeSource) {
    this.engine = engine
    this.time = time
  }

  get keepsProcessAlive(): boolean {
    return this.alarm?.keepsProcessAlive ?? false
  }

  /** Brings the timer into line with the engine's schedule. */
  update(): void {
    const { engine, time } = this
    if (!engine.alive) return
    const now = time.read()
    const deadline = engine.nextDeadline(now)
    if (deadline === null) {
      this.stop()
      return
    }
    this.deadline = deadline
    // Without an alarm, `catchUp` does the work, and asks again.
    if (!this.alarm && !engine.observed && !time.clock && dateIsReal() && !takeAlarmSlot()) return
    this.alarm ??= new Alarm(this)
    const { alarm } = this
    const due = deadline <= now
    // An alarm that is early only sets itself again, which is cheaper than moving it each time.
    if (deadline < alarm.time || alarm.stale || (alarm.time < now && !due)) {
      // A script that has yielded goes on in real time, whatever the clock does.
      if (time.clock?.schedule && !(due && this.stalled)) alarm.setOnClock(deadline, time.clock)
      else alarm.setOnTimer(deadline, now)
    }
    alarm.pin(engine.observed)
    alarm.keepProcessAlive(engine.hasTimedWaiters() || (due && engine.awaited))
  }

  /** A client has been parked: if that is for work due now, it must not wait for `advance`. */
  updateForParked(): void {
    if (this.time.clock?.schedule) this.alarm?.clear()
    this.stalled = true
    this.update()
    this.stalled = false
  }

  stop(): void {
    this.deadline = Number.POSITIVE_INFINITY
    this.alarm?.clear()
    this.alarm?.pin(false)
  }

  /** Follows a call that found work overdue, as in a long loop or where timers die with a request. */
  catchUp(words: number): void {
    if (this.time.clock?.schedule || this.running) return
    this.owed += WORK_A_CALL + words * WORK_A_WORD
    if (this.owed < DEFAULT_BUDGET) return
    this.alarm?.clear()
    this.run(Math.floor(this.owed / DEFAULT_BUDGET), 1)
  }

  wake(): void {
    const { clock } = this.time
    const virtual = clock ? clock.schedule !== undefined : !dateIsReal()
    if (virtual) this.run(Number.POSITIVE_INFINITY, MOST_FRUITLESS_SLICES)
    else this.run(SLICES_A_TURN, SLICES_A_TURN)
  }

  private run(mostSlices: number, mostFruitless: number): void {
    const { engine } = this
    this.owed = 0
    this.running = true
    try {
      let more = true
      let fruitless = 0
      for (let i = 0; more && engine.alive && i < mostSlices && fruitless < mostFruitless; i++) {
        const result = engine.tick(DEFAULT_BUDGET)
        more = result.more
        fruitless = result.expired + result.freed > 0 ? 0 : fruitless + 1
      }
      this.alarm?.clear()
      this.stalled = true
      this.update()
    } catch (error) {
      // A failed engine has told its clients, and tells every later caller.
      if (engine.alive) throw error
    } finally {
      this.running = false
      this.stalled = false
    }
  }
}
