import assert from 'node:assert/strict'
import RedisMock from 'ioredis-mock'
import { LRUCache } from 'lru-cache'
import { Redlet } from 'redlet'
import { race } from './race.mjs'

const KEYS = 100_000

/** Through a buffer, so that each is one flat string, as if it had come from the network. */
const flat = (text) => Buffer.from(text).toString()
const keys = Array.from({ length: KEYS }, (_, i) => flat(`key:${String(i).padStart(12, '0')}`))

for (const size of [16, 1024]) {
  const values = keys.map((_, i) => flat(String(i).padEnd(size, 'v')))
  const db = new Redlet()
  const mock = new RedisMock()
  const lru = new LRUCache({ max: KEYS, ttl: 3_600_000 })
  const work = `${KEYS.toLocaleString('en')} keys, ${size}-byte values`

  await race(
    `SET, ${work}`,
    {
      Redlet() {
        for (let i = 0; i < KEYS; i++) db.exec(['SET', keys[i], values[i]])
      },
      async 'ioredis-mock'() {
        for (let i = 0; i < KEYS; i++) await mock.set(keys[i], values[i])
      },
      'lru-cache with a TTL'() {
        for (let i = 0; i < KEYS; i++) lru.set(keys[i], values[i])
      },
    },
    { operations: KEYS },
  )

  await race(
    `GET, ${work}`,
    {
      Redlet() {
        let read = 0
        for (let i = 0; i < KEYS; i++) read += db.exec(['GET', keys[i]]).length
        assert.equal(read, KEYS * size)
      },
      async 'ioredis-mock'() {
        let read = 0
        for (let i = 0; i < KEYS; i++) read += (await mock.get(keys[i])).length
        assert.equal(read, KEYS * size)
      },
      'lru-cache with a TTL'() {
        let read = 0
        for (let i = 0; i < KEYS; i++) read += lru.get(keys[i]).length
        assert.equal(read, KEYS * size)
      },
    },
    { operations: KEYS },
  )
  await Promise.all([db.close(), mock.flushall()])
  mock.disconnect()
}
