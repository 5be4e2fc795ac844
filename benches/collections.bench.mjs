// A mix of reads and writes for each collection type. A turn of a mix leaves the size as it was.
import RedisMock from 'ioredis-mock'
import { Redlet } from 'redlet'
import { flat, scattered } from './data.mjs'
import { check, race } from './race.mjs'

const item = (i) => flat(`item:${i}`)

/** `add` makes element `i`; `stored` is the whole as ioredis-mock keeps it, since filling it is quadratic. */
/** The mock's own IDs repeat once a stream has been trimmed. */
let nextEntry = 1_000_000

const MIXES = {
  hash: {
    length: 'hlen',
    add: (i) => ['hset', 'key', item(i), '1'],
    stored: (items) => Object.fromEntries(items.map((field) => [field, '1'])),
    turn: (some) => [
      ['hget', 'key', some],
      ['hincrby', 'key', some, 1],
      ['hset', 'key', 'extra', 'value'],
      ['hdel', 'key', 'extra'],
    ],
  },
  list: {
    length: 'llen',
    add: (i) => ['rpush', 'key', item(i)],
    stored: (items) => items,
    turn: (some) => [
      ['rpush', 'key', some],
      ['lindex', 'key', 5],
      ['lrange', 'key', 0, 9],
      ['lpop', 'key'],
    ],
  },
  set: {
    length: 'scard',
    add: (i) => ['sadd', 'key', item(i)],
    stored: (items) => new Set(items),
    turn: (some) => [
      ['sismember', 'key', some],
      ['srem', 'key', some],
      ['sadd', 'key', some],
      ['srandmember', 'key'],
    ],
  },
  'sorted set': {
    length: 'zcard',
    add: (i) => ['zadd', 'key', i, item(i)],
    stored: (items) => new Map(items.map((value, score) => [value, { score, value }])),
    turn: (some) => [
      ['zincrby', 'key', 17, some],
      ['zscore', 'key', some],
      ['zrank', 'key', some],
      ['zrange', 'key', 0, 9],
    ],
  },
  stream: {
    length: 'xlen',
    add: (i) => ['xadd', 'key', `${i + 1}-0`, 'field', item(i)],
    stored: (items) => items.map((value, i) => [`${i + 1}-0`, ['field', value]]),
    turn: (some, size) => [
      ['xadd', 'key', 'MAXLEN', size, `${nextEntry++}-0`, 'field', some],
      ['xlen', 'key'],
      ['xrange', 'key', '-', '+', 'COUNT', 5],
    ],
  },
}

// ioredis-mock calls ioredis 6's transformer for this reply wrongly, and throws. Version 5 has none.
RedisMock.Command.setReplyTransformer('zrange', (reply) => reply)

for (const [type, { length, add, stored, turn }] of Object.entries(MIXES)) {
  for (const size of [16, 100_000]) {
    const db = new Redlet()
    for (let i = 0; i < size; i++) db.exec(add(i))
    const mock = new RedisMock({ data: { key: stored(Array.from({ length: size }, (_, i) => item(i))) } })
    const turns = (count) => Array.from({ length: count }, (_, i) => turn(item(scattered(i, size)), size))
    let commands
    const taking = (count) => ({
      operations: turns(count).flat().length,
      prepare() {
        commands = turns(count).flat()
      },
    })

    await race(
      `${type} of ${size.toLocaleString('en')}`,
      {
        Redlet: {
          ...taking(10_000),
          run() {
            for (const command of commands) db.exec(command)
          },
        },
        'ioredis-mock': {
          // The mock copies a whole collection in each command, so it gets fewer of them.
          ...taking(size < 1000 ? 1000 : 1),
          async run() {
            for (const [name, ...words] of commands) await mock[name](...words)
          },
        },
      },
      { rounds: 5, warmUps: 1, goals: { 'ioredis-mock': 1 } },
    )
    check(db.exec([length, 'key']), size)
    check(await mock[length]('key'), size)
    await Promise.all([db.close(), mock.flushall()])
    mock.disconnect()
  }
}
