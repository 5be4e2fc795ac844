import assert from 'node:assert/strict'
import RedisMock from 'ioredis-mock'
import { Redlet } from 'redlet'
import { startRedis } from '../tests/support/redis-server.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { race } from './race.mjs'

const member = (i) => `user:${i}`
/** Spreads consecutive numbers over `0..size`. */
const scattered = (i, size) => (i * 7919) % size

function* filling(size) {
  for (let from = 0; from < size; from += 100) {
    const pairs = Array.from({ length: 100 }, (_, i) => [scattered(from + i, size), member(from + i)])
    yield ['ZADD', 'board', ...pairs.flat()]
  }
}

function filled(size) {
  const db = new Redlet()
  for (const command of filling(size)) db.exec(command)
  assert.equal(db.exec(['ZCARD', 'board']), size)
  return db
}

const WORK = {
  ZINCRBY: (i, size) => ['zincrby', 'board', 17, member(scattered(i, size))],
  ZRANK: (i, size) => ['zrank', 'board', member(scattered(i, size))],
  'ZRANGE of 10 by rank': (i, size) => [
    'zrange',
    'board',
    scattered(i, size - 9),
    scattered(i, size - 9) + 9,
  ],
}

const engines = new Map([100, 10_000, 1_000_000].map((size) => [size, filled(size)]))
const mock = new RedisMock()
for (const [, ...words] of filling(10_000)) await mock.zadd(...words)

const calls = (work, size, count) => Array.from({ length: count }, (_, i) => work(i, size))

for (const [name, work] of Object.entries(WORK)) {
  const contenders = [...engines].map(([size, db]) => {
    const commands = calls(work, size, 20_000)
    return [`Redlet, ${size.toLocaleString('en')} members`, () => commands.map((command) => db.exec(command))]
  })
  await race(`${name} as the set grows`, Object.fromEntries(contenders), { operations: 20_000 })

  // ioredis-mock's ZRANGE throws with ioredis 6.
  if (name.startsWith('ZRANGE')) continue
  const few = calls(work, 10_000, 20)
  const peers = {
    Redlet: () => few.map((command) => engines.get(10_000).exec(command)),
    async 'ioredis-mock'() {
      for (const [command, ...words] of few) await mock[command](...words)
    },
  }
  await race(`${name}, 10,000 members`, peers, { operations: few.length, rounds: 5, warmUps: 1 })
}
mock.disconnect()

const server = await startRedis()
const redis = await RespClient.connect(server.port)
console.log('\nBytes a member, by MEMORY USAGE')
for (const [size, db] of engines) {
  await redis.call('DEL', 'board')
  for (const command of filling(size)) await redis.call(...command)
  const usage = ['MEMORY', 'USAGE', 'board', 'SAMPLES', 0]
  const [ours, theirs] = [db.exec(usage), (await redis.call(...usage)).text].map((bytes) =>
    (bytes / size).toFixed(1),
  )
  console.log(`  ${size.toLocaleString('en')} members: Redlet ${ours}, Redis 8.2 ${theirs}`)
}
redis.close()
server.stop()
