import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { info, range, wire } from '../api/helpers.mjs'
import { encodeCommand } from '../support/resp.mjs'
import {
  addEveryType,
  addMany,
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

const MAXMEMORY = 16 * MB
/** The figure that docs/limits.md promises. */
const BOUND = 2 * MAXMEMORY + 8 * MB

/** An engine at its `maxmemory`, where only the filler can be evicted. */
function full(prepare = () => {}) {
  const engine = measured({ maxmemory: MAXMEMORY, 'maxmemory-policy': 'volatile-lru' })
  prepare(engine.db)
  const filler = bytes(4 * KB)
  const refill = () => {
    const missing = MAXMEMORY - info(engine.db, 'used_memory')
    engine.db.batch(
      range(Math.max(0, missing >> 12) + 20, () => ['SET', `filler:${next++}`, filler, 'EX', 99]),
    )
  }
  let next = 0
  refill()
  const check = (what) =>
    assert.ok(engine.size() <= BOUND, `${what}: ${engine.size() / MB} MB of wasm memory`)
  return { ...engine, refill, check, evicted: () => Number(info(engine.db, 'evicted_keys')) }
}

test('no command takes wasm memory far past maxmemory, and a refusal leaves the data', () => {
  const { db, attempt, check, refill } = full((db) => addEveryType(db, MB, 10_000))
  db.onWrite(() => {})
  for (const command of boundless()) {
    assertRefused(attempt(command), nameOf(command))
    check(nameOf(command))
    db.exec(['DEL', 'out'])
    refill()
  }
  assert.deepEqual([db.exec(['HSTRLEN', 'hash:big', 'f']), db.exec(['STRLEN', 'string'])], [MB, MB])
  for (const command of sizedByData()) {
    assert.doesNotMatch(attempt(command)?.code ?? '', /OOM/, nameOf(command))
    check(nameOf(command))
    db.exec(['DEL', 'out'])
  }
})

test('a value that is too big is refused, and evicts nothing', () => {
  const { db, attempt, check, evicted } = full()
  db.exec(['PING'])
  const before = evicted()
  for (const size of [9 * MB, 17 * MB, 100 * MB]) assertRefused(attempt(['SET', 'k', bytes(size)]))
  assertRefused(attempt(['SETRANGE', 'k', 20 * MB, 'x']))
  assertRefused(attempt(['SADD', 'k', ...range(500_000, (i) => i)]))
  assert.throws(() => db.exec(['SET', 'k', 'x'.repeat(20 * MB)]), { code: 'OOM' })
  assert.equal(db.exec(['EXISTS', bytes(3 * MB)]), 0)
  assert.ok(evicted() - before < 100, `${evicted() - before} keys were evicted`)
  assert.equal(db.exec(['SET', 'k', bytes(7 * MB)]), 'OK')
  assert.equal(db.exec(['GET', 'k']).length, 7 * MB)
  check('a big value')

  const small = measured({ maxmemory: MB, 'maxmemory-policy': 'allkeys-lru' })
  small.db.exec(['SET', 'kept', 'v'])
  assertRefused(small.attempt(['SET', 'k', bytes(2 * MB)]))
  assertRefused(small.attempt(['SETRANGE', 'k', 2 * MB, 'x']))
  assert.deepEqual(small.db.exec(['KEYS', '*']), ['kept'])
})

test('a wire client that sends too much is told so and dropped', () => {
  const { db, check, evicted } = full()
  const before = evicted()
  const client = wire(db)
  client.connection.write(encodeCommand(['SET', 'k', 'x'.repeat(50 * MB)]))
  assert.match(client.take(), /^-OOM the request is too large/)
  assert.deepEqual(client.closes, ['dropped'])
  assert.ok(evicted() - before < 100)
  check('a long request')
})

test('a pipeline of any length runs whole', () => {
  const { db, check } = full((db) => db.exec(['SET', 'k', bytes(MB)]))
  const value = bytes(100 * KB)
  assert.deepEqual(new Set(db.batch(range(600, () => ['SET', 'same', value]))), new Set(['OK']))
  const replies = db.batch(
    range(100, (i) => (i % 2 ? ['INCR', 'n'] : ['GET', 'k'])),
    { as: 'bytes' },
  )
  assert.deepEqual(
    replies.map((reply) => reply.length ?? reply),
    range(100, (i) => (i % 2 ? (i + 1) / 2 : MB)),
  )
  assert.throws(() => db.batch([['DEL', 'k'], ...range(9, () => ['ECHO', value]), ['GET', null]]), TypeError)
  assert.equal(db.exec(['EXISTS', 'k']), 1)

  // A listener's own write must wait behind the long one, and no character may be cut.
  let output = ''
  const client = db.connectRaw({
    onData(data) {
      if (output === '') client.write('ECHO last\r\n')
      output += Buffer.from(data)
    },
  })
  const text = '😀'.repeat(25_000)
  client.write(`*3\r\n$3\r\nSET\r\n$4\r\nsame\r\n$100000\r\n${text}\r\n`.repeat(301))
  assert.equal(output, `${'+OK\r\n'.repeat(301)}$4\r\nlast\r\n`)
  assert.equal(db.exec(['GET', 'same']), text)
  check('pipelines')
})

test('a transaction that is too big to queue is discarded whole', () => {
  const { db, check } = full()
  const transactions = [range(300, () => ['ECHO', bytes(100 * KB)]), [['SET', 'k', bytes(20 * MB)]]]
  for (const commands of transactions) {
    const replies = db.batch([['MULTI'], ['SET', 'first', 1], ...commands, ['EXEC']])
    assert.ok(replies.some(isRefusal))
    assert.deepEqual([replies.at(-1).code, db.exec(['EXISTS', 'first'])], ['EXECABORT', 0])
  }
  check('a queue')
})

test('inside EXEC, each call that finds no memory gets an error of its own', () => {
  const { db, check } = full((db) => db.exec(['SET', 'k', bytes(MB)]))
  const transaction = (commands) => db.batch([['MULTI'], ...commands, ['EXEC']], { as: 'bytes' }).at(-1)
  const reads = transaction([...range(60, () => ['GET', 'k']), ['GETDEL', 'k'], ['DEL', 'none']])
  assert.deepEqual([reads.length, reads[0].length, reads[61]], [62, MB, 0])
  assertRefused(reads[60], 'GETDEL')
  assert.equal(db.exec(['STRLEN', 'k']), MB)
  const writes = transaction(range(10_000, (i) => ['SETRANGE', `out:${i}`, 10 * KB, 'x']))
  assert.equal(writes[0], 10 * KB + 1)
  assertRefused(writes.at(-1))
  check('EXEC')
})

test('output for subscribers, monitors and onWrite takes no wasm memory, and all of it arrives', () => {
  const { db, check } = full()
  const received = range(100, () => [])
  for (const messages of received) {
    const subscriber = db.connect()
    subscriber.onPush(([kind, , message]) => kind === 'message' && messages.push(message.length))
    subscriber.exec(['SUBSCRIBE', 'news'])
  }
  const publish =
    "for _, n in ipairs({1, 1e6, 2, 3e4, 4e4}) do redis.call('PUBLISH', 'news', ('x'):rep(n)) end"
  db.exec(['EVAL', publish, 0])
  assert.deepEqual(new Set(received.map(String)), new Set(['1,1000000,2,30000,40000']))

  const effects = []
  db.onWrite((commands) => effects.push(commands.map(([name, , value]) => `${name} ${value?.length}`)))
  const overwrite = "for i = 1, 500 do redis.call('SET', 'k', ('x'):rep(i * 400)) end"
  db.batch([
    ['SET', 'k', 'a'],
    ['EVAL', overwrite, 0],
    ['SET', 'k', 'bb'],
  ])
  assert.deepEqual(
    effects.map((effect) => effect.filter((command) => command.startsWith('SET'))),
    [['SET 1'], range(500, (i) => `SET ${(i + 1) * 400}`), ['SET 2']],
  )
  db.connect().exec(['MONITOR'])
  assertRefused(db.batch([['ECHO', bytes(7 * MB, 0)]])[0])
  check('output')
})

test('a group read that does not fit delivers what does, and loses no entry', () => {
  const { db } = measured({ maxmemory: MAXMEMORY })
  db.exec(['XGROUP', 'CREATE', 's', 'g', 0, 'MKSTREAM'])
  db.batch(range(140, () => ['XADD', 's', '*', 'f', bytes(100 * KB)]))
  const read = () => db.exec('XREADGROUP GROUP g c NOACK STREAMS s >'.split(' '))[0][1].length
  const first = read()
  assert.ok(first < 140)
  assert.equal(first + read(), 140)
})

test('data that is over maxmemory can be loaded, read and drained', () => {
  const source = new Redlet()
  source.exec(['SET', 'k', bytes(12 * MB)])
  addMany(source, ['RPUSH', 'jobs'], 10, (i) => i)
  source.exec(['FUNCTION', 'LOAD', "#!lua name=l\nredis.register_function('f', function() return 1 end)"])
  const db = new Redlet({ snapshot: source.snapshot(), config: { maxmemory: MB } })
  assert.equal(db.exec(['GET', 'k']).length, 12 * MB)
  assert.equal(db.exec(['EVAL', "return redis.call('LPUSH', 'done', redis.call('LPOP', 'jobs'))", 0]), 1)
})

test('a payload that unpacks to far more than its length is refused', () => {
  const source = new Redlet()
  addMany(source, ['SADD', 'k'], 300_000, (i) => i)
  const { attempt, size } = measured({ maxmemory: 2 * MB })
  assertRefused(attempt(['RESTORE', 'k', 0, source.exec(['DUMP', 'k'], { as: 'bytes' })]))
  assert.ok(size() < 12 * MB)
})
