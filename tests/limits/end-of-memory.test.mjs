// V8 is told to refuse to grow any wasm memory past a small size, as a host with a limit does.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { range, wire } from '../api/helpers.mjs'
import {
  addEveryType,
  assertRefused,
  boundless,
  bytes,
  isRefusal,
  KB,
  MB,
  measured,
  nameOf,
  sizedByData,
} from './helpers.mjs'

const HOST_LIMIT = 24 * MB
setFlagsFromString(`--wasm-max-mem-pages=${HOST_LIMIT >> 16}`)

/** Runs `make(0)`, `make(1)` and so on until one is refused, and returns how many were not. */
function fill(client, make, step = 200) {
  for (let done = 0; done < 2_000_000; done += step) {
    const refused = client.batch(range(step, (i) => make(done + i))).findIndex(isRefusal)
    if (refused >= 0) return done + refused
  }
  assert.fail(`${nameOf(make(0))} was never refused`)
}

const padded = (i, length = 200) => `${i}`.padEnd(length, '.')

const FILLERS = {
  'small keys': (i) => ['SET', padded(i, 60), i, 'EX', 1000],
  'big values': (i) => ['SET', i, bytes(100 * KB)],
  'a list': (i) => ['RPUSH', 'k', padded(i)],
  'a hash': (i) => ['HSETEX', 'k', 'EX', 1000, 'FIELDS', 1, i, padded(i)],
  'a sorted set': (i) => ['ZADD', 'k', i, padded(i)],
  'a stream': (i) => ['XADD', 'k', '*', 'f', padded(i)],
  'a string': (i) => ['APPEND', 'k', padded(i, 5000)],
  'cached scripts': (i) => ['SCRIPT', 'LOAD', `return '${padded(i, 2000)}'`],
}

for (const [name, make] of Object.entries(FILLERS)) {
  test(`filled with ${name}, it refuses writes, and reads and deletes work`, () => {
    const { db, size } = measured()
    db.exec(['MSET', 'kept', 'v', 'gone', 'v'])
    const count = fill(db, make)
    assert.ok(size() <= HOST_LIMIT && size() > HOST_LIMIT / 2, `${size()} bytes`)
    db.batch(range(2000, (i) => make(count + (i % 200) + 200)))
    assert.deepEqual([db.exec(['GET', 'kept']), db.exec(['DEL', 'gone'])], ['v', 1])
    assert.match(db.exec(['INFO']), /used_memory:/)
    db.batch([
      ['FLUSHALL', 'ASYNC'],
      ['SCRIPT', 'FLUSH'],
    ])
    assert.ok(fill(db, make) > count / 2)
  })
}

test('scattered deletes make room for writes again', () => {
  const { db } = measured()
  const count = fill(db, (i) => ['SET', i, padded(i, 500)])
  db.batch(range(count >> 1, (i) => ['DEL', 2 * i]))
  assert.ok(fill(db, (i) => ['SET', `new:${i}`, padded(i, 480)]) > count / 3)
})

test('what clients keep besides data cannot use up the last of memory', () => {
  const keepers = [
    [[['HELLO', 3]], (i) => ['SUBSCRIBE', padded(i)]],
    [[], (i) => ['WATCH', padded(i)]],
    [[['MULTI']], (i) => ['GET', padded(i)]],
    [[], (i) => ['ACL', 'SETUSER', padded(i)]],
    [
      [
        ['HELLO', 3],
        ['CLIENT', 'TRACKING', 'ON'],
      ],
      (i) => ['GET', padded(i)],
    ],
  ]
  for (const [setup, make] of keepers) {
    const { db } = measured()
    const client = db.connect()
    client.batch(setup)
    fill(db, (i) => ['SET', i, bytes(10 * KB)])
    fill(client, make)
    assert.throws(() => range(20_000, () => db.connect()), /max number of clients/)
    assert.deepEqual([db.exec(['GET', 0]).length, db.exec(['DEL', 0])], [10 * KB, 1])
    assert.equal(db.exec(['FLUSHALL']), 'OK')
  }
})

for (const spare of [0, 700 * KB, 1800 * KB, 3 * MB]) {
  test(`with ${spare / KB} KB left, no command traps`, () => {
    const { db, attempt } = measured({ 'notify-keyspace-events': 'KEA' })
    addEveryType(db, MB, 20_000)
    const listener = wire(db)
    listener.connection.write('PSUBSCRIBE *:out\r\n')
    db.exec(['SETRANGE', 'spare', spare, 'x'])
    fill(db, (i) => ['SET', i, bytes(10 * KB)])
    db.onWrite(() => {})
    const many = range(30_000, (i) => i)
    const sizedByArguments = [
      ...['MSET', 'DEL', 'MGET', 'WATCH', 'SINTER', 'PFCOUNT'].map((name) => [
        name,
        ...many.map((i) => `k${i}`),
      ]),
      ...['SADD', 'HSET', 'ZADD', 'RPUSH', 'PFADD', 'HDEL'].map((name) => [name, 'out', ...many]),
      ...[
        ['SET', 'out'],
        ['PUBLISH', 'x:out'],
        ['ECHO'],
        ['CLIENT', 'SETNAME'],
        ['CONFIG', 'GET'],
        ['SCRIPT', 'LOAD'],
      ].map((start) => [...start, bytes(600 * KB)]),
    ]
    const afterwards = [['UNWATCH'], ['DEL', 'out', 'spare'], ['SCRIPT', 'FLUSH', 'SYNC']]
    const survive = (command) => assert.doesNotThrow(() => attempt(command), nameOf(command))
    for (const command of [...sizedByData(), ...sizedByArguments]) {
      db.batch(afterwards)
      survive(command)
    }
    for (const command of boundless()) {
      db.batch(afterwards)
      assertRefused(attempt(command), nameOf(command))
    }
    assert.deepEqual([db.exec(['HSTRLEN', 'hash:big', 'f']), db.exec(['LLEN', 'list'])], [MB, 20_000])
  })
}

test('a request or a snapshot that does not fit is an error, and the engine goes on', () => {
  const { db } = measured()
  assert.throws(() => db.exec(['SET', 'k', bytes(HOST_LIMIT)]), { code: 'OOM' })
  const count = fill(db, (i) => ['SET', i, bytes(10 * KB)])
  assert.throws(() => db.snapshot(), /OOM/)
  assert.equal(db.exec(['DBSIZE']), count)
})
