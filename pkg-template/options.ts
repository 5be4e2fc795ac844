import type { Clock } from './clock.ts'
import type { Storage } from './storage/storage.ts'
import type { Options } from './types.ts'

/** Options that have been checked, with their defaults filled in. */
export interface Settings {
  clock: Clock | undefined
  tick: 'auto' | 'manual'
  seed: number
  config: [name: string, value: string][]
  snapshot: ArrayBufferView | undefined
  storage: Storage | undefined
}

const STORAGE_METHODS = ['open', 'read', 'append', 'replace', 'close'] as const
/** Redis waits for 64 MB, which is too long a log to replay as a page or a Worker starts. */
const SMALLEST_TO_COMPACT: [string, string] = ['auto-aof-rewrite-min-size', '1mb']

export function checkOptions(options: Options): Settings {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError('The options must be an object')
  }
  // Math.random, because workerd forbids getRandomValues at global scope.
  const randomSeed = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER)
  const { clock, tick = 'auto', seed = randomSeed, config = {}, snapshot, storage, ...others } = options
  for (const [name, value] of Object.entries(others)) {
    if (value === undefined) continue
    throw new TypeError(`Unknown option "${name}". Redis settings go under "config"`)
  }
  if (clock !== undefined && typeof clock?.now !== 'function') {
    throw new TypeError('The option "clock" must have a now() method')
  }
  if (tick !== 'auto' && tick !== 'manual') {
    throw new TypeError(`The option "tick" must be 'auto' or 'manual'`)
  }
  if (!Number.isFinite(seed)) throw new TypeError('The option "seed" must be a finite number')
  if (typeof config !== 'object' || config === null || Array.isArray(config)) {
    throw new TypeError('The option "config" must be an object')
  }
  if (snapshot !== undefined && !ArrayBuffer.isView(snapshot)) {
    throw new TypeError('The option "snapshot" must be a Uint8Array')
  }
  const settings = Object.entries(config).map(checkSetting)
  if (storage !== undefined) {
    const missing = STORAGE_METHODS.find((name) => typeof storage?.[name] !== 'function')
    if (missing) throw new TypeError(`The option "storage" must have the method ${missing}`)
    if (!settings.some(([name]) => name.toLowerCase() === SMALLEST_TO_COMPACT[0]))
      settings.push(SMALLEST_TO_COMPACT)
  }
  return { clock, tick, seed, snapshot, storage, config: settings }
}

function checkSetting([name, value]: [string, unknown]): [string, string] {
  if (typeof value === 'string' || typeof value === 'number') return [name, String(value)]
  throw new TypeError(`The setting "${name}" must be a string or a number`)
}
