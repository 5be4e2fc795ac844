import { LONGEST_DELAY } from '../alarm.ts'
import { guarded, requireFunction } from '../listeners.ts'
import type { Redlet } from '../redlet.ts'
import { decode, type Encoded, Entries, encode } from './entries.ts'
import { Loads, type Outcome } from './loads.ts'
import {
  type CacheOptions,
  type CacheStats,
  type EntryOptions,
  type LoadOptions,
  milliseconds,
  requireString,
  type Terms,
  termsOf,
} from './options.ts'

const FOR_EVER: Terms = { ttl: Number.POSITIVE_INFINITY, stale: 0, tags: [] }

function logError(error: unknown, key: string): void {
  console.error(`Redlet: could not load or store "${key}" in the cache`, error)
}

/** A cache of JSON values and `Uint8Array`s in an engine. Every read gives a copy of its own. */
export class Cache<Value = unknown> {
  readonly #entries: Entries
  readonly #loads: Loads
  readonly #defaults: Terms
  readonly #loadTimeout: number
  readonly #onError: (error: unknown, key: string) => void
  readonly #stats: CacheStats = { hits: 0, stale: 0, misses: 0 }

  /** Keeps its entries in `db`, whose `maxmemory` and eviction policy bound them. */
  constructor(db: Redlet, options: CacheOptions = {}) {
    if (typeof db?.connect !== 'function') throw new TypeError('A Cache takes a Redlet engine')
    this.#defaults = termsOf(options, FOR_EVER)
    const { prefix = 'cache:', loadTimeout = 5000, onError = logError } = options
    requireString(prefix, 'The option "prefix"')
    requireFunction(onError, 'The option "onError"')
    this.#loadTimeout = milliseconds(loadTimeout, 'loadTimeout', 1, LONGEST_DELAY)
    this.#onError = onError
    this.#entries = new Entries(db, prefix)
    this.#loads = Loads.of(db, prefix)
  }

  /** The counts of hits and misses so far. */
  get stats(): CacheStats {
    return { ...this.#stats }
  }

  /** The key's value if it is fresh, or else `undefined`. */
  get<Found extends Value = Value>(key: string): Found | undefined {
    requireString(key, 'The key')
    const entry = this.#entries.read(key)
    const isFresh = entry !== undefined && !entry.isStale
    this.#stats[isFresh ? 'hits' : 'misses']++
    return isFresh ? (decode(entry.encoded) as Found) : undefined
  }

  /** Stores a value. A load of this key that is under way will not overwrite it. */
  set(key: string, value: Value, options: EntryOptions = {}): void {
    requireString(key, 'The key')
    const terms = termsOf(options, this.#defaults)
    const encoded = encode(value)
    this.#loads.dropKey(key)
    this.#entries.write(key, encoded, terms)
  }

  /** Removes an entry, and says whether one was stored. A load under way will not bring it back. */
  delete(key: string): boolean {
    requireString(key, 'The key')
    this.#loads.dropKey(key)
    return this.#entries.delete(key)
  }

  /** Ends every entry that has this tag, and keeps loads that have it from being stored. */
  invalidateTag(tag: string): void {
    requireString(tag, 'The tag')
    this.#loads.dropTag(tag)
    this.#entries.invalidate(tag)
  }

  /**
   * Gives the key's value, calling `load` for it if there is none. Concurrent misses share one load.
   * A stale value is given at once, and refreshed behind. A failure, or `undefined`, is not stored.
   *
   * @example await cache.getOrSet(`user:${id}`, () => fetchUser(id), { ttl: 60_000, tags: ['users'] })
   */
  async getOrSet<Found extends Value | undefined = Value>(
    key: string,
    load: () => Found | PromiseLike<Found>,
    options: LoadOptions = {},
  ): Promise<Found> {
    requireString(key, 'The key')
    requireFunction(load, 'The loader')
    const terms = termsOf(options, this.#defaults)
    if (options.waitUntil !== undefined) requireFunction(options.waitUntil, 'The option "waitUntil"')
    let entry = this.#entries.read(key)
    this.#stats[entry ? (entry.isStale ? 'stale' : 'hits') : 'misses']++

    while (!entry) {
      const running = this.#loads.underWay(key)
      const pending = running ? running.wait(this.#loadTimeout) : this.#attempt(key, load, terms)
      if (!running) options.waitUntil?.(pending)
      const outcome = await pending
      if (outcome && 'error' in outcome) throw outcome.error
      if (outcome) return (outcome.encoded === undefined ? undefined : decode(outcome.encoded)) as Found
      entry = this.#entries.read(key)
    }
    if (entry.isStale && !this.#loads.underWay(key)) {
      const refresh = this.#attempt(key, load, terms).then((outcome) => {
        if ('error' in outcome) this.#report(outcome.error, key)
      })
      options.waitUntil?.(refresh)
    }
    return decode(entry.encoded) as Found
  }

  /** Never rejects. The first attempt to succeed ends a load, as does the failure of the latest. */
  async #attempt(key: string, loader: () => unknown, terms: Terms): Promise<Outcome> {
    const load = this.#loads.attempt(key, terms.tags, this.#loadTimeout)
    const attempt = load.attempts
    let outcome: Outcome
    try {
      const value = await loader()
      outcome = { encoded: value === undefined ? undefined : encode(value) }
    } catch (error) {
      outcome = { error }
      if (attempt !== load.attempts) return outcome
    }
    if (this.#loads.end(key, load) && 'encoded' in outcome) this.#store(key, outcome.encoded, terms)
    load.tell(outcome)
    return outcome
  }

  #store(key: string, encoded: Encoded | undefined, terms: Terms): void {
    try {
      if (encoded === undefined) this.#entries.delete(key)
      else this.#entries.write(key, encoded, terms)
    } catch (error) {
      this.#report(error, key)
    }
  }

  #report(error: unknown, key: string): void {
    guarded(() => this.#onError(error, key))
  }
}
