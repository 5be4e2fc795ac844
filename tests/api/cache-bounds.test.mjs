// What `maxmemory` promises a cache. The clock stands still throughout, as it does in a Worker.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { Random } from '../differential/fuzz/random.mjs'
import { startRedis } from '../support/redis-server.mjs'
import { RespClient } from '../support/resp-client.mjs'

const MB = 1 << 20
const VALUE = 'v'.repeat(100)

const cache = (config) => new Redlet({ clock: { now: () => 1e12 }, tick: 'manual', seed: 1, config })
const statIn = (info, name) => Number(info.match(new RegExp(`^${name}:(\\d+)`, 'm'))[1])
const stat = (db, name) => statIn(db.exec(['INFO', 'memory']), name)
const percent = (fraction) => `${(100 * fraction).toFixed(1)}%`

test('wasm memory stays under 96 MB through a long churn at 64mb', (t) => {
  const db = cache({ maxmemory: '64mb', 'maxmemory-policy': 'allkeys-lru' })
  const random = new Random(1)
  const bytes = new Uint8Array(MB).fill(120)
  // Each phase leaves holes of a size that the next cannot use as they are.
  const phases = [
    [16, MB],
    [16, 512],
    [4096, 65_536],
    [200, 2000],
    [100_000, MB],
    [16, MB],
  ]
  let next = 0
  for (const [least, most] of phases) {
    for (let written = 0; written < 130 * MB; ) {
      const size = Math.floor(least * (most / least) ** random.fraction())
      const value = bytes.subarray(0, size)
      if (random.chance(0.1)) db.exec(['RPUSH', `list:${next >> 8}`, value])
      else db.exec(['SET', `key:${next++}`, value])
      // Old keys that stay in use pin their places.
      db.exec(['TOUCH', `key:${random.int(0, 2000) * 256}`])
      written += size + 80
    }
  }
  const resident = stat(db, 'used_memory_rss')
  t.diagnostic(`wasm memory: ${(resident / MB).toFixed(1)} MB`)
  assert.ok(stat(db, 'used_memory') > 60 * MB)
  assert.ok(resident < 96e6, `${resident} bytes`)
})

/** 200,000 requests for 50,000 keys, where the nth most popular is asked for in proportion to 1 / n^0.9. */
function zipfTrace() {
  const random = new Random(2)
  const rank = () => Math.floor((1 + random.fraction() * (50_000 ** 0.1 - 1)) ** 10)
  return Array.from({ length: 200_000 }, () => `key:${String(rank()).padStart(6, '0')}`)
}

const trace = zipfTrace()
const readThrough = (key) => ['SET', key, VALUE, 'NX', 'GET']
const hitRate = (isHit) => trace.filter(isHit).length / trace.length

/** An empty cache with room for about `keys` keys. */
function cacheFor(keys, policy) {
  const db = cache({ 'maxmemory-policy': policy })
  for (let i = 0; i < keys; i++) db.exec(readThrough(`key:${String(i).padStart(6, '0')}`))
  db.exec(['CONFIG', 'SET', 'maxmemory', stat(db, 'used_memory')])
  db.exec(['FLUSHALL', 'SYNC'])
  return db
}

for (const keys of [1000, 10_000]) {
  test(`allkeys-lru is within a point of an exact LRU of ${keys} keys`, (t) => {
    const db = cacheFor(keys, 'allkeys-lru')
    const ours = hitRate((key) => db.exec(readThrough(key)) !== null)
    const [capacity, held] = [db.exec(['DBSIZE']), new Set()]
    const oldest = held.values()
    const exact = hitRate((key) => {
      const isHit = held.delete(key)
      if (held.add(key).size > capacity) held.delete(oldest.next().value)
      return isHit
    })
    t.diagnostic(`hit rate ${percent(ours)}; exact LRU ${percent(exact)}`)
    assert.ok(Math.abs(exact - ours) < 0.01)
  })
}

test('allkeys-lfu hits no less often than Redis holding as many keys', async (t) => {
  const server = await startRedis({ config: { 'maxmemory-policy': 'allkeys-lfu' } })
  t.after(server.stop)
  const redis = await RespClient.connect(server.port)
  const used = statIn((await redis.call('INFO', 'memory')).text, 'used_memory')
  await redis.call('CONFIG', 'SET', 'maxmemory', used + MB)
  let hits = 0
  for (let start = 0; start < trace.length; start += 100) {
    const replies = await Promise.all(
      trace.slice(start, start + 100).map((key) => redis.call(...readThrough(key))),
    )
    hits += replies.filter((reply) => reply.text === VALUE).length
  }
  const theirKeys = Number((await redis.call('DBSIZE')).text)
  redis.close()

  // A table that has seen evictions is a little bigger, so a trial run finds how much room to add.
  const trial = cacheFor(theirKeys, 'allkeys-lfu')
  for (const key of trace) trial.exec(readThrough(key))
  const db = cacheFor(theirKeys ** 2 / trial.exec(['DBSIZE']), 'allkeys-lfu')
  const ours = hitRate((key) => db.exec(readThrough(key)) !== null)
  const ourKeys = db.exec(['DBSIZE'])
  t.diagnostic(
    `hit rate ${percent(ours)} with ${ourKeys} keys; Redis ${percent(hits / trace.length)} with ${theirKeys}`,
  )
  assert.ok(ourKeys < theirKeys * 1.02)
  // Redis's sampling has no seed, and its rate moves by a few tenths of a point between runs.
  assert.ok(ours >= hits / trace.length - 0.005)
})
