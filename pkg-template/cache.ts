export { Cache } from './cache/cache.ts'
export type { CacheOptions, CacheStats, EntryOptions, LoadOptions } from './cache/options.ts'
