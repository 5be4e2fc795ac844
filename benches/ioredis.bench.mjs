import assert from 'node:assert/strict'
import RealRedis from 'ioredis'
import { Redlet } from 'redlet'
import Redis from 'redlet/ioredis'
import { startRedis } from '../tests/support/redis-server.mjs'
import { race } from './race.mjs'

const PAIRS = 1000
const keys = Array.from({ length: PAIRS }, (_, i) => `key:${i}`)
const value = 'v'.repeat(16)

const server = await startRedis()
const clients = {
  Redlet: new Redis({ redlet: new Redlet() }),
  'Redis over loopback': new RealRedis(server.port, '127.0.0.1'),
}

const setAndGet = (client) => async () => {
  for (const key of keys) {
    await client.set(key, value)
    assert.equal(await client.get(key), value)
  }
}
await race(
  'SET and GET, one awaited command at a time',
  Object.fromEntries(Object.entries(clients).map(([name, client]) => [name, setAndGet(client)])),
  { operations: 2 * PAIRS, rounds: 21, warmUps: 15, goals: { 'Redis over loopback': 5 } },
)
for (const client of Object.values(clients)) client.disconnect()
server.stop()

const ENGINES = 20
const seed = () => {
  const db = new Redlet()
  db.batch(keys.map((key) => ['HSET', key, 'name', value, 'visits', 1]))
  return db
}
const seeded = seed()
const each = (make) => () => {
  for (let i = 0; i < ENGINES; i++) make().exec(['DBSIZE'])
}
await race(
  'an engine for one test, with 1,000 hashes',
  {
    'clone()': each(() => seeded.clone()),
    'seeded anew': each(seed),
    'an empty engine': each(() => new Redlet()),
  },
  { operations: ENGINES },
)
