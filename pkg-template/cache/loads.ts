// The loads under way. In a Worker, a load belongs to the request that started it, and never ends
// if that request is cancelled. So callers never await one another's promises: each waits for a
// limited time, and starts another attempt when the latest is overdue.

import { Listeners } from '../listeners.ts'
import type { Redlet } from '../redlet.ts'
import { waitAtMost } from '../wait.ts'
import type { Encoded } from './entries.ts'

export type Outcome = { encoded: Encoded | undefined } | { error: unknown }

/** How long an overdue load that nobody has retried is remembered. */
const FORGET_AFTER_MS = 60_000

/** All the attempts to load one key, from a miss until one of them ends it. */
export class Load {
  readonly tags = new Set<string>()
  attempts = 0
  /** When the latest attempt is overdue. */
  overdueAt = 0
  private readonly waiters = new Listeners<Outcome>()

  /** Gives nothing if the latest attempt becomes overdue first. */
  async wait(longest: number): Promise<Outcome | undefined> {
    const attempt = this.attempts
    const delay = Math.min(this.overdueAt - Date.now(), longest)
    let forget = () => {}
    const outcome = await waitAtMost<Outcome>(delay, (wake) => {
      forget = this.waiters.add(wake)
    })
    forget()
    // The timer decides, as the clock may have stood still or stepped back.
    if (!outcome && this.attempts === attempt) this.overdueAt = Math.min(this.overdueAt, Date.now())
    return outcome
  }

  tell(outcome: Outcome): void {
    this.waiters.emit(outcome)
  }
}

const loadsOfEngines = new WeakMap<Redlet, Map<string, Loads>>()

/** A load may store its value only while it is listed here. */
export class Loads {
  /** In the order of their latest attempts. */
  private readonly byKey = new Map<string, Load>()

  /** Caches that share entries share their loads too. */
  static of(db: Redlet, prefix: string): Loads {
    const byPrefix = loadsOfEngines.get(db) ?? new Map<string, Loads>()
    const loads = byPrefix.get(prefix) ?? new Loads()
    loadsOfEngines.set(db, byPrefix.set(prefix, loads))
    return loads
  }

  /** The load of a key, unless it is overdue. */
  underWay(key: string): Load | undefined {
    const load = this.byKey.get(key)
    return load && Date.now() < load.overdueAt ? load : undefined
  }

  attempt(key: string, tags: readonly string[], timeout: number): Load {
    const { byKey } = this
    const now = Date.now()
    const load = byKey.get(key) ?? new Load()
    byKey.delete(key)
    for (const [oldKey, old] of byKey) {
      if (now < old.overdueAt + FORGET_AFTER_MS) break
      byKey.delete(oldKey)
    }
    byKey.set(key, load)
    load.attempts++
    load.overdueAt = now + timeout
    for (const tag of tags) load.tags.add(tag)
    return load
  }

  /** Whether it was still listed. */
  end(key: string, load: Load): boolean {
    return this.byKey.get(key) === load && this.byKey.delete(key)
  }

  dropKey(key: string): void {
    this.byKey.delete(key)
  }

  dropTag(tag: string): void {
    for (const [key, load] of this.byKey) if (load.tags.has(tag)) this.byKey.delete(key)
  }
}
