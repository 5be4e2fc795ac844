import { LONGEST_DELAY } from '../alarm.ts'
import { MOST_FRUITLESS_SLICES, SLICES_A_TURN } from '../auto-tick.ts'
import type { Redlet } from '../redlet.ts'

/** How long a turn may go on with a script that has yielded. */
const TURN_MS = 8

/**
 * A clock that can be paused and moved on, and the timer that goes with it. The engine's own timer
 * would not know of a jump, and under a virtual clock would free everything in one turn.
 */
export class Timekeeper {
  private offset = 0
  private pausedAt: number | undefined
  private timer: ReturnType<typeof setTimeout> | undefined
  private due: number | null = null
  private db: Redlet | undefined

  now(): number {
    return this.pausedAt ?? Date.now() + this.offset
  }

  /** Does this engine's background work from now on, or no engine's. */
  drive(db: Redlet | undefined): void {
    this.db = db
    this.reschedule()
  }

  pause(): void {
    this.pausedAt = this.now()
    this.reschedule()
  }

  resume(): void {
    this.offset = this.now() - Date.now()
    this.pausedAt = undefined
    this.reschedule()
  }

  advance(ms: number): void {
    if (!Number.isFinite(ms) || ms < 0) throw new RangeError('advance takes zero or more milliseconds')
    const wasRunning = this.pausedAt === undefined
    const target = this.now() + ms
    for (let fruitless = 0; this.db && fruitless < MOST_FRUITLESS_SLICES; ) {
      const deadline = this.deadline()
      if (deadline === null || deadline > target) break
      this.pausedAt = Math.max(this.now(), deadline)
      const { expired, freed } = this.db.tick()
      fruitless = expired + freed > 0 || this.deadline() !== deadline ? 0 : fruitless + 1
    }
    this.pausedAt = target
    if (wasRunning) this.resume()
    else this.reschedule()
  }

  /** Follows anything that may have brought work forward. */
  update(): void {
    const deadline = this.deadline()
    if (deadline === null || (this.due !== null && this.due <= deadline)) return
    const delay = deadline - this.now()
    if (delay > 0 && this.pausedAt !== undefined) return
    clearTimeout(this.timer)
    this.due = deadline
    this.timer = setTimeout(() => this.work(), Math.min(delay, LONGEST_DELAY))
  }

  private deadline(): number | null {
    try {
      return this.db?.nextDeadline() ?? null
    } catch {
      // An engine that has failed tells its callers so.
      return null
    }
  }

  private reschedule(): void {
    clearTimeout(this.timer)
    this.due = null
    this.update()
  }

  private work(): void {
    const end = performance.now() + TURN_MS
    for (let slices = 0; this.db && slices < SLICES_A_TURN && performance.now() < end; ) {
      const { expired, freed, more } = this.db.tick()
      if (!more) break
      if (expired + freed > 0) slices++
    }
    this.reschedule()
  }
}
