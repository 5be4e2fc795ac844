import type { Clock } from './clock.ts'

/** setTimeout fires at once for a delay beyond this. */
export const LONGEST_DELAY = 0x7fff_ffff

export interface Sleeper {
  wake(): void
}

type Handle = number | { ref?(): void; unref?(): void }

interface DenoTimers {
  refTimer?(id: number): void
  unrefTimer?(id: number): void
}

const ALARMS_A_TURN = 128
let alarmsThisTurn = 0

/**
 * Whether there is room for another alarm that nobody waits on. A `WeakRef` keeps its target until
 * the event loop turns, so a loop that makes and drops engines would otherwise keep them all.
 */
export function takeAlarmSlot(): boolean {
  if (++alarmsThisTurn % ALARMS_A_TURN === 0) {
    try {
      const handle: Handle = setTimeout(() => {
        alarmsThisTurn = 0
      })
      if (typeof handle !== 'number') handle.unref?.()
    } catch {
      // workerd has no timers at global scope.
    }
  }
  return alarmsThisTurn <= 2 * ALARMS_A_TURN
}

/**
 * One pending call of `wake`. It holds its sleeper weakly unless pinned, so that a key with a long
 * TTL does not keep a dropped engine in memory.
 */
export class Alarm {
  /** When it rings; Infinity while unset. */
  time = Number.POSITIVE_INFINITY
  keepsProcessAlive = false
  private readonly weak: { deref(): Sleeper | undefined }
  private pinned: Sleeper | undefined
  private cancel: (() => void) | undefined
  private handle: Handle | undefined
  private setWith: unknown

  constructor(sleeper: Sleeper) {
    this.weak = typeof WeakRef === 'function' ? new WeakRef(sleeper) : { deref: () => sleeper }
  }

  /** Whether it is on a timer that fake timers have replaced since, or that was theirs. */
  get stale(): boolean {
    return this.handle !== undefined && this.setWith !== setTimeout
  }

  setOnClock(time: number, clock: Clock): void {
    this.clear()
    this.cancel = clock.schedule?.(time, () => this.ring())
    this.time = time
  }

  setOnTimer(time: number, now: number): void {
    this.clear()
    const delay = Math.min(Math.max(Math.ceil(time - now), 0), LONGEST_DELAY)
    try {
      const handle = setTimeout(() => this.ring(), delay)
      const clearHandle = clearTimeout
      this.cancel = () => clearHandle(handle)
      this.handle = handle
      this.setWith = setTimeout
      this.time = time
      this.keepsProcessAlive = true
    } catch {
      // workerd has no timers at global scope. Commands pay for the work until there is one.
    }
  }

  pin(pinned: boolean): void {
    if (pinned !== (this.pinned !== undefined)) this.pinned = pinned ? this.weak.deref() : undefined
  }

  keepProcessAlive(keep: boolean): void {
    const { handle } = this
    if (handle === undefined || keep === this.keepsProcessAlive) return
    this.keepsProcessAlive = keep
    if (typeof handle === 'number') {
      const deno: DenoTimers | undefined = Reflect.get(globalThis, 'Deno')
      deno?.[keep ? 'refTimer' : 'unrefTimer']?.(handle)
    } else {
      handle[keep ? 'ref' : 'unref']?.()
    }
  }

  clear(): void {
    try {
      this.cancel?.()
    } catch {
      // The timer belonged to a request that has ended, and will not fire anyway.
    }
    this.forget()
  }

  private forget(): void {
    this.time = Number.POSITIVE_INFINITY
    this.keepsProcessAlive = false
    this.cancel = undefined
    this.handle = undefined
  }

  private ring(): void {
    this.forget()
    this.weak.deref()?.wake()
  }
}
