/** A source of time. It may stand still, or step backwards. */
export interface Clock {
  /** The time, in Unix milliseconds. */
  now(): number
  /**
   * Calls back once the clock reaches `time`, and returns a function that cancels the call.
   * Without it, background work waits on `setTimeout`.
   */
  schedule?(time: number, callback: () => void): () => void
}

interface Alarm {
  time: number
  callback: () => void
}

/** A clock that moves only when told to. Engines can share one. */
export class ManualClock implements Clock {
  #time: number
  readonly #alarms = new Set<Alarm>()

  /** Starts at `start`, in Unix milliseconds; by default, at the present. */
  constructor(start: number = Date.now()) {
    if (!Number.isFinite(start)) throw new TypeError('A clock starts at a number of milliseconds')
    this.#time = start
  }

  /** The time, in Unix milliseconds. */
  now(): number {
    return this.#time
  }

  /**
   * Moves on by `ms`. All that falls due on the way (expiry, timeouts, lazy freeing) happens before
   * this returns, in order and each at its own time, except in engines with `tick: 'manual'`.
   */
  advance(ms: number): void {
    if (!Number.isFinite(ms) || ms < 0) {
      throw new RangeError('advance takes zero or more milliseconds; use set to go back')
    }
    const target = this.#time + ms
    for (let alarm = this.#due(target); alarm; alarm = this.#due(target)) {
      this.#alarms.delete(alarm)
      this.#time = Math.max(this.#time, alarm.time)
      alarm.callback()
    }
    // A listener may itself have advanced the clock further.
    this.#time = Math.max(this.#time, target)
  }

  /** Moves to `time`: forwards as `advance` does, or backwards at once. */
  set(time: number): void {
    if (!Number.isFinite(time)) throw new TypeError('set takes a number of milliseconds')
    if (time < this.#time) this.#time = time
    else this.advance(time - this.#time)
  }

  /** Calls back during the `advance` that reaches `time`. Returns a function that cancels it. */
  schedule(time: number, callback: () => void): () => void {
    const alarm = { time, callback }
    this.#alarms.add(alarm)
    return () => {
      this.#alarms.delete(alarm)
    }
  }

  #due(limit: number): Alarm | undefined {
    let first: Alarm | undefined
    for (const alarm of this.#alarms) {
      if (alarm.time <= limit && (!first || alarm.time < first.time)) first = alarm
    }
    return first
  }
}
