import { together, tour } from './basics.ts'
import { keysAndScan, lazyFree } from './costs.ts'
import { commandPath, memory, ttl } from './internals.ts'

export const LESSONS = [tour, together, ttl, lazyFree, keysAndScan, commandPath, memory]
