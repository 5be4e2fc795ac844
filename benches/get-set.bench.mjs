import RedisMock from 'ioredis-mock'
import { LRUCache } from 'lru-cache'
import { Redlet } from 'redlet'
import { flat, keyOf, textOf } from './data.mjs'
import { check, race } from './race.mjs'

const KEYS = 100_000
const GOALS = new Map([
  [16, { 'ioredis-mock': 5, 'lru-cache with a TTL': 0.5 }],
  [1024, { 'ioredis-mock': 2 }],
])

const keys = Array.from({ length: KEYS }, (_, i) => flat(keyOf(i)))

for (const [size, goals] of GOALS) {
  const values = keys.map((_, i) => flat(textOf(i, size)))
  const db = new Redlet()
  const mock = new RedisMock()
  const lru = new LRUCache({ max: KEYS, ttl: 3_600_000 })
  const work = `${size}-byte values`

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
    { operations: KEYS, goals },
  )

  await race(
    `GET, ${work}`,
    {
      Redlet() {
        let read = 0
        for (let i = 0; i < KEYS; i++) read += db.exec(['GET', keys[i]]).length
        check(read, KEYS * size)
      },
      async 'ioredis-mock'() {
        let read = 0
        for (let i = 0; i < KEYS; i++) read += (await mock.get(keys[i])).length
        check(read, KEYS * size)
      },
      'lru-cache with a TTL'() {
        let read = 0
        for (let i = 0; i < KEYS; i++) read += lru.get(keys[i]).length
        check(read, KEYS * size)
      },
    },
    { operations: KEYS, goals },
  )
  await Promise.all([db.close(), mock.flushall()])
  mock.disconnect()
}
