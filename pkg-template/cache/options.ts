/** How long an entry lives, and what can end it sooner. */
export interface EntryOptions {
  /** Milliseconds for which it is fresh. Default: the cache's `ttl`, or else for ever. */
  ttl?: number
  /** Milliseconds after that for which `getOrSet` gives it while loading a new one. Default: the cache's, or 0. */
  stale?: number
  /** Names that `invalidateTag` can end it by. */
  tags?: readonly string[]
}

/** The options of `getOrSet`. */
export interface LoadOptions extends EntryOptions {
  /** Is handed each load that the call starts. In a Worker, pass `(load) => ctx.waitUntil(load)`. */
  waitUntil?(load: Promise<unknown>): void
}

/** The options of a whole cache. `ttl` and `stale` are defaults for its entries. */
export interface CacheOptions extends Pick<EntryOptions, 'ttl' | 'stale'> {
  /** What its keys start with in the engine. Default `cache:`. */
  prefix?: string
  /** Milliseconds after which a load that has not ended is no longer relied on, and another starts. Default 5000. */
  loadTimeout?: number
  /** Hears what has no caller to go to: a failed refresh, or a loaded value that found no room. Default: `console.error`. */
  onError?(error: unknown, key: string): void
}

/** How the reads of one `Cache` object have gone. Each `get` and `getOrSet` counts once. */
export interface CacheStats {
  /** Reads that found a fresh value. */
  hits: number
  /** Reads that were given a stale value. */
  stale: number
  /** Reads that found nothing to give, those that shared another's load included. */
  misses: number
}

/** Entry options that have been checked. `ttl` may be Infinity. */
export type Terms = Required<EntryOptions>

export function requireString(value: unknown, name: string): void {
  if (typeof value !== 'string') throw new TypeError(`${name} must be a string`)
}

export function milliseconds(value: unknown, name: string, least: number, most: number): number {
  if (typeof value === 'number' && Math.ceil(value) >= least && value <= most) return Math.ceil(value)
  throw new RangeError(`The option "${name}" must be a number of milliseconds, from ${least} to ${most}`)
}

/** Some 3,000 years, so that sums of times stay exact. */
const LONGEST = 1e14

export function termsOf(options: EntryOptions, defaults: Terms): Terms {
  if (typeof options !== 'object' || options === null) throw new TypeError('The options must be an object')
  const { ttl = defaults.ttl, stale = defaults.stale, tags = [] } = options
  if (!Array.isArray(tags)) throw new TypeError('The option "tags" must be an array of strings')
  for (const tag of tags) requireString(tag, 'A tag')
  return {
    ttl: ttl === Number.POSITIVE_INFINITY ? ttl : milliseconds(ttl, 'ttl', 1, LONGEST),
    stale: milliseconds(stale, 'stale', 0, LONGEST),
    tags: [...new Set(tags)],
  }
}
