import assert from 'node:assert/strict'
import { Redlet } from 'redlet'
import { startRedis } from '../tests/support/redis-server.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { scattered } from './data.mjs'
import { race } from './race.mjs'
import { report } from './report.mjs'

const member = (i) => `user:${i}`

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

const calls = (work, size, count) => Array.from({ length: count }, (_, i) => work(i, size))

for (const [name, work] of Object.entries(WORK)) {
  const contenders = [...engines].map(([size, db]) => {
    const commands = calls(work, size, 20_000)
    return [`${size.toLocaleString('en')} members`, () => commands.map((command) => db.exec(command))]
  })
  await race(name, Object.fromEntries(contenders), { operations: 20_000 })
}

const server = await startRedis()
const redis = await RespClient.connect(server.port)
for (const [size, db] of engines) {
  await redis.call('DEL', 'board')
  for (const command of filling(size)) await redis.call(...command)
  const usage = ['MEMORY', 'USAGE', 'board', 'SAMPLES', 0]
  const figures = { Redlet: db.exec(usage) / size, Redis: (await redis.call(...usage)).text / size }
  report(`bytes a member, of ${size.toLocaleString('en')}`, figures, { unit: 'bytes' })
}
redis.close()
server.stop()
