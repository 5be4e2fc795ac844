import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import { init, Redlet, ReplyError } from 'redlet'
import { encodeCommand } from '../support/resp.mjs'
import { engine, range, withExports } from './helpers.mjs'

const bytes = (...values) => Uint8Array.from(values)
const utf8 = (text) => new TextEncoder().encode(text)

test('create and the constructor give independent engines', async () => {
  const [first, second] = [await Redlet.create(), new Redlet()]
  assert.equal(first.exec(['SET', 'k', 'v', 'EX', 60]), 'OK')
  assert.deepEqual([first.exec(['GET', 'k']), second.exec(['GET', 'k'])], ['v', null])
})

test('arguments may be strings, numbers, bigints and any view, of any realm', () => {
  const { db } = engine()
  const backing = bytes(1, 2, 3, 4, 5, 6)
  for (const [argument, stored] of [
    ['', bytes()],
    [-1.5, utf8('-1.5')],
    [2n ** 64n, utf8('18446744073709551616')],
    [Buffer.from('abc'), utf8('abc')],
    [backing.subarray(1, 3), bytes(2, 3)],
    [new DataView(backing.buffer, 4), bytes(5, 6)],
    [new Uint16Array(backing.buffer, 2, 1), bytes(3, 4)],
    [runInNewContext('Uint8Array.of(7)'), bytes(7)],
  ]) {
    db.exec(['SET', 'k', argument])
    assert.deepEqual(db.exec(['GET', 'k'], { as: 'bytes' }), stored)
  }
})

test('an argument of another type is a TypeError that names its position, and nothing runs', () => {
  const { db } = engine()
  for (const bad of [undefined, null, {}, [], true, new ArrayBuffer(1), Symbol('s')]) {
    assert.throws(() => db.exec(['SET', 'k', bad]), { name: 'TypeError', message: /^Argument 2 is / })
    const batch = () =>
      db.batch([
        ['SET', 'k', 'v'],
        ['GET', bad],
      ])
    assert.throws(batch, { name: 'TypeError', message: /^Argument 1 of command 1 is / })
  }
  for (const bad of [[], 'SET k v', undefined]) assert.throws(() => db.exec(bad), /must be an array/)
  assert.throws(() => db.batch(['SET', 'k', 'v']), /Command 0 must be an array/)
  assert.throws(() => db.exec(['SET', 'k', 'v'], { as: 'text' }), /'bytes' or 'resp'/)
  assert.equal(db.exec(['DBSIZE']), 0)
})

test('integers are numbers while that is exact, then bigints', () => {
  const { db } = engine()
  const safe = Number.MAX_SAFE_INTEGER
  for (const value of [0, -1, safe, -safe, 2n ** 53n, -(2n ** 53n), 2n ** 63n - 1n, -(2n ** 63n)]) {
    db.exec(['SET', 'n', value])
    assert.equal(db.exec(['INCRBY', 'n', 0]), value)
  }
})

test('an error is thrown with its code, but is a value inside an array or a batch', () => {
  const { db, run } = engine()
  run('HSET h f v')
  const message = 'WRONGTYPE Operation against a key holding the wrong kind of value'
  assert.throws(() => run('GET h'), {
    constructor: ReplyError,
    name: 'ReplyError',
    code: 'WRONGTYPE',
    message,
  })
  const replies = db.batch([['MULTI'], ['GET', 'h'], ['PING'], ['EXEC'], ['GET', 'h'], ['GET', 'none']])
  const error = new ReplyError(message)
  assert.deepEqual(replies, ['OK', 'QUEUED', 'QUEUED', [error, 'PONG'], error, null])
  assert.deepEqual(db.batch([]), [])
})

test("{ as: 'resp' } keeps the types, and throws no error", () => {
  const { db, run } = engine()
  const resp = (...command) => db.exec(command, { as: 'resp' })
  const bulk = (text) => ({ type: 'bulk', value: utf8(text) })
  assert.deepEqual(resp('SET', 'k', 'v'), { type: 'simple', value: 'OK' })
  assert.deepEqual(resp('MGET', 'k', 'none'), {
    type: 'array',
    value: [bulk('v'), { type: 'null', value: null }],
  })
  assert.deepEqual(resp('HSET', 'h', 'f', 'v'), { type: 'integer', value: 1 })
  assert.deepEqual(resp('INCR', 'k'), { type: 'error', value: 'ERR value is not an integer or out of range' })
  run('HELLO 3')
  assert.deepEqual(resp('HGETALL', 'h'), { type: 'map', value: [[bulk('f'), bulk('v')]] })
})

test('after HELLO 3, maps, sets, doubles, nulls and verbatim strings have their JavaScript forms', () => {
  const { db, run } = engine()
  for (const line of ['HELLO 3', 'HSET h f v', 'SADD s a b', 'ZADD z 1.5 a -inf low inf high']) run(line)
  for (const [line, type, value] of [
    ['HGETALL h', 'map', new Map([['f', 'v']])],
    ['SMEMBERS s', 'set', new Set(['a', 'b'])],
    ['ZSCORE z a', 'double', 1.5],
    ['ZSCORE z low', 'double', Number.NEGATIVE_INFINITY],
    ['ZSCORE z high', 'double', Number.POSITIVE_INFINITY],
    ['GET none', 'null', null],
    ['INFO cluster', 'verbatim', '# Cluster\r\ncluster_enabled:0\r\n'],
  ]) {
    assert.deepEqual(run(line), value)
    assert.equal(db.exec(line.split(' '), { as: 'resp' }).type, type)
  }
})

test('after HELLO 3, a script can return booleans and big numbers', () => {
  const { db, run } = engine()
  run('HELLO 3')
  const script = ['EVAL', `redis.setresp(3) return { true, false, { big_number = '${10n ** 30n}' } }`, 0]
  assert.deepEqual(db.exec(script), [true, false, 10n ** 30n])
  const types = db.exec(script, { as: 'resp' }).value.map(({ type }) => type)
  assert.deepEqual(types, ['boolean', 'boolean', 'bignum'])
})

test('a silenced reply is null', () => {
  const { db } = engine()
  const replies = db.batch([
    ['CLIENT', 'REPLY', 'OFF'],
    ['INCR', 'n'],
    ['CLIENT', 'REPLY', 'ON'],
    ['GET', 'n'],
  ])
  assert.deepEqual(replies, [null, null, 'OK', '1'])
})

test('requests and replies of any size survive the growth of memory', () => {
  const { db } = engine()
  const kept = db.exec(['ECHO', 'mine'], { as: 'bytes' })
  for (const size of [1000, 70_000, 5_000_000, 10]) {
    const value = 'é'.repeat(size)
    db.exec(['MSET', 'before', 'a', 'big', value, 'after', 'z'])
    assert.deepEqual(db.exec(['MGET', 'before', 'big', 'after']), ['a', value, 'z'])
  }
  assert.equal(db.batch(range(50_000, () => ['INCR', 'n'])).at(-1), 50_000)
  assert.deepEqual(kept, utf8('mine'))
})

test('addresses above 2 GiB work', () => {
  let raw
  const db = withExports((exports) => {
    raw = exports
    return exports
  })
  // Blocks that nothing touches cost nothing, and put any big one that comes later above 2 GiB.
  const take = (bytes) => raw.__wbindgen_malloc(bytes, 1) >>> 0
  while (take(2 ** 20) < 2 ** 31);
  db.tick()
  db.exec(['SET', 'low', 'v'])
  const written = []
  db.onWrite(([command]) => written.push(command[2]))
  const value = 'é'.repeat(2_000_000)
  db.exec(['SET', 'high', value])
  assert.ok(take(2 ** 21) > 2 ** 31)
  db.tick()
  assert.deepEqual(
    db.batch([
      ['GET', 'high'],
      ['ECHO', utf8('bytes')],
    ]),
    [value, 'bytes'],
  )
  assert.deepEqual([db.exec(['GET', 'high']), ...written], [value, value])
})

test('exec outlives QUIT and CLIENT KILL, and needs no password', () => {
  const { db, run } = engine({ config: { requirepass: 'secret' } })
  run('SET k v')
  assert.equal(run('QUIT'), 'OK')
  assert.equal(db.connect({ trusted: true }).exec(['CLIENT', 'KILL', 'ID', run('CLIENT ID')]), 1)
  assert.equal(run('GET k'), 'v')
  const [quit, after] = db.batch([['QUIT'], ['DEL', 'k']])
  assert.deepEqual([quit, after instanceof ReplyError, run('GET k')], ['OK', true, 'v'])
})

test('the same seed gives the same replies', () => {
  const picks = (seed) => {
    const { db, run } = engine({ seed })
    db.batch(range(100, (i) => ['SET', i, i]))
    return range(20, () => run('RANDOMKEY'))
  }
  assert.deepEqual(picks(5), picks(5))
  assert.notDeepEqual(picks(5), picks(6))
})

test('config takes what CONFIG SET takes, and bad options are named', async () => {
  assert.deepEqual(engine({ config: { maxmemory: '32mb' } }).run('CONFIG GET maxmemory'), [
    'maxmemory',
    '33554432',
  ])
  for (const [options, message] of [
    [{ config: { nonsense: 1 } }, /nonsense/],
    [{ config: { maxmemory: 'lots' } }, /maxmemory/],
    [{ config: { maxmemory: null } }, /maxmemory/],
    [{ maxmemory: 1 }, /Unknown option "maxmemory"/],
    [{ clock: () => 0 }, /"clock"/],
    [{ clock: { now: () => undefined } }, /clock gave undefined/],
    [{ tick: true }, /"tick"/],
    [{ seed: 'x' }, /"seed"/],
  ]) {
    assert.throws(() => new Redlet(options), message)
  }
  await assert.rejects(init('redlet.wasm'), /WebAssembly.Module/)
})

test('after close, every call says so', async () => {
  const { db } = engine()
  const connection = db.connect()
  await db[Symbol.asyncDispose]()
  await db.close()
  for (const call of [
    () => db.exec(['PING']),
    () => db.tick(),
    () => db.connect(),
    () => connection.exec(['PING']),
  ]) {
    assert.throws(call, /engine is closed/)
  }
  assert.equal(connection.closed, true)
})

test('after a trap, the engine is never entered again and every call gives one error', () => {
  let entries = 0
  const trap = () => {
    entries++
    throw new WebAssembly.RuntimeError('unreachable')
  }
  const db = withExports((exports) => ({ ...exports, exec: trap }))
  const other = new Redlet()
  const closes = []
  db.connectRaw({ onData() {}, onClose: (reason) => closes.push(reason) })
  const calls = [
    () => db.exec(['PING']),
    () => db.exec(['PING']),
    () => db.batch([['PING']]),
    () => db.tick(),
  ]
  for (const call of calls) assert.throws(call, /has crashed .*unreachable/)
  assert.deepEqual([entries, closes, other.exec(['PING'])], [1, ['engine-failed'], 'PONG'])
})

test('text of every short length comes back whole, under names that alternate and repeat', () => {
  const { db } = engine()
  for (let length = 0; length <= 40; length++) {
    for (const value of ['abcdefghij'.repeat(4), `${'k'.repeat(Math.max(0, length - 1))}é`]) {
      const text = value.slice(0, length)
      assert.equal(db.exec([length % 2 ? 'set' : 'SET', 'key', text]), 'OK')
      for (const name of ['GET', 'GET', 'GETEX', 'gEt']) assert.equal(db.exec([name, 'key']), text)
      assert.equal(db.exec(['GETRANGE', 'key', 0, -1]), text)
    }
  }
  for (const name of ['GE\x14', 'GETé', 'GE', '', 'CONFIG|GET']) {
    db.exec(['GET', 'key'])
    assert.throws(() => db.exec([name, 'key']), /unknown command/)
  }
})

test('a long pipeline over a big table is answered in order, however it is cut', () => {
  const { db } = engine()
  db.batch(range(20_000, (i) => ['SET', `key:${i}`, i]))
  const asked = range(200, (i) => (i % 7 ? `key:${i * 97}` : 'x'.repeat(i)))
  const request = asked.map((key) => encodeCommand(['GET', key])).join('')
  const values = asked.map((key) => (key.startsWith('key:') ? key.slice(4) : null))
  const expected = values.map((value) => (value ? `$${value.length}\r\n${value}\r\n` : '$-1\r\n')).join('')
  for (const size of [61, 500, request.length]) {
    let heard = ''
    const client = db.connectRaw({ onData: (bytes) => (heard += Buffer.from(bytes)) })
    for (let at = 0; at < request.length; at += size) client.write(request.slice(at, at + size))
    assert.equal(heard, expected)
  }
  assert.deepEqual(db.exec(['MGET', ...asked]), values)
  assert.deepEqual(db.clone().exec(['MGET', ...asked]), values)
})
