// What a million keys of 16 + 16 bytes add to the memory of each store.
import { LRUCache } from 'lru-cache'
import { Redlet } from 'redlet'
import { startRedis } from '../tests/support/redis-server.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { fill, flat, keyOf, textOf, wasmBytes } from './data.mjs'
import { check } from './race.mjs'
import { report } from './report.mjs'

const KEYS = 1_000_000

function inRedlet(options) {
  const db = new Redlet({ tick: 'manual' })
  const before = wasmBytes(db)
  fill(db, 0, KEYS, ...options)
  check(db.exec(['DBSIZE']), KEYS)
  return (wasmBytes(db) - before) / KEYS
}

async function inRedis(options) {
  const server = await startRedis()
  const redis = await RespClient.connect(server.port)
  const used = async () => Number(/^used_memory:(\d+)/m.exec((await redis.call('INFO', 'memory')).text)[1])
  const before = await used()
  const script = `for i = 1, ARGV[1] do
    redis.call('SET', string.format('key:%012d', i), string.format('v%015d', i), unpack(ARGV, 2))
  end`
  await redis.call('EVAL', script, 0, KEYS, ...options)
  check(Number((await redis.call('DBSIZE')).text), KEYS)
  const bytes = ((await used()) - before) / KEYS
  redis.close()
  server.stop()
  return bytes
}

function inJavaScript(create) {
  function used() {
    // The second collection waits for the first to free its array buffers.
    globalThis.gc()
    globalThis.gc()
    const { heapUsed, arrayBuffers } = process.memoryUsage()
    return heapUsed + arrayBuffers
  }
  const before = used()
  const store = create()
  for (let i = 0; i < KEYS; i++) store.set(flat(keyOf(i)), flat(textOf(i)))
  const bytes = (used() - before) / KEYS
  check(store.size, KEYS)
  return bytes
}

report(
  'bytes a key',
  { Redlet: inRedlet([]), Redis: await inRedis([]), Map: inJavaScript(() => new Map()) },
  { unit: 'bytes', limit: 66 },
)
report(
  'bytes a key with a TTL',
  {
    Redlet: inRedlet(['EX', 3600]),
    Redis: await inRedis(['EX', 3600]),
    'lru-cache': inJavaScript(() => new LRUCache({ max: KEYS, ttl: 3_600_000 })),
  },
  { unit: 'bytes', limit: 86 },
)
