import assert from 'node:assert/strict'
import { ManualClock, ReplyError } from 'redlet'
import { range, START, withExports } from '../api/helpers.mjs'

export const KB = 1 << 10
export const MB = 1 << 20

export const bytes = (length, byte = 120) => new Uint8Array(length).fill(byte)

/** An engine, and the size of its wasm memory. `attempt` returns an error reply instead of throwing it. */
export function measured(config = {}, clock = new ManualClock(START)) {
  let memory
  const keepMemory = (exports) => {
    memory = exports.memory
    return exports
  }
  const db = withExports(keepMemory, { clock, tick: 'manual', seed: 1, config })
  const attempt = (command) => db.batch([command], { as: 'bytes' })[0]
  return { db, attempt, size: () => memory.buffer.byteLength }
}

export const isRefusal = (reply) => reply instanceof ReplyError && /^OOM |memory/.test(reply.message)

export function assertRefused(reply, what) {
  assert.ok(isRefusal(reply), `${what ?? 'it'} gave ${reply instanceof Error ? reply.message : typeof reply}`)
}

/** Adds `count` elements by calls of `command`, a thousand at a time. */
export function addMany(db, command, count, make) {
  for (let done = 0; done < count; done += 1000) {
    db.exec([...command, ...range(Math.min(1000, count - done), (i) => make(done + i)).flat()])
  }
}

/** Keys of every type: some with one value of `valueSize`, others with `count` small elements. */
export function addEveryType(db, valueSize, count) {
  const value = bytes(valueSize)
  db.exec(['SET', 'string', value])
  db.exec(['RPUSH', 'list:big', value])
  db.exec(['SADD', 'set:big', value])
  db.exec(['HSET', 'hash:big', 'f', value])
  db.exec(['ZADD', 'zset:big', 1, value])
  db.exec(['XADD', 'stream:big', '1-1', 'f', value])
  addMany(db, ['RPUSH', 'list'], count, (i) => i)
  addMany(db, ['SADD', 'set'], count, (i) => i)
  addMany(db, ['HSET', 'hash'], count, (i) => [i, i])
  addMany(db, ['GEOADD', 'zset'], count, (i) => [i / count, i / count, i])
  db.batch(range(count, (i) => ['XADD', 'stream', `${i + 1}-1`, 'f', i]))
  for (const key of ['stream', 'stream:big']) db.exec(['XGROUP', 'CREATE', key, 'g', 0])
}

const words = (lines) =>
  lines
    .trim()
    .split('\n')
    .map((line) => line.trim().split(' '))
const script = (source) => ['EVAL', source, 0]

/** Calls whose memory is sized by the data of `addEveryType`. Each may succeed or be refused. */
export const sizedByData = () => [
  ...['string', 'list', 'set', 'hash', 'zset', 'stream', 'list:big', 'hash:big'].flatMap((key) => [
    ['COPY', key, 'out', 'REPLACE'],
    ['DUMP', key],
  ]),
  ...['', ':big'].flatMap((kind) =>
    words(`
      SUNION set${kind} set${kind}
      SUNIONSTORE out set${kind}
      SINTERSTORE out set${kind} set${kind}
      SDIFFSTORE out set${kind} none
      ZUNION 2 zset${kind} set${kind} WITHSCORES
      ZUNIONSTORE out 2 zset${kind} set${kind}
      ZINTERSTORE out 1 set${kind}
      ZDIFFSTORE out 1 zset${kind}
      ZRANGESTORE out zset${kind} 0 -1
      SORT list${kind} ALPHA STORE out
      SORT set${kind} BY * ALPHA
      LRANGE list${kind} 0 -1
      HGETALL hash${kind}
      HRANDFIELD hash${kind} 1000 WITHVALUES
      XRANGE stream${kind} - +
      XREADGROUP GROUP g c STREAMS stream${kind} >
      XREADGROUP GROUP g c STREAMS stream${kind} 0
      XAUTOCLAIM stream${kind} g d 0 0 COUNT 1000000
      XINFO STREAM stream${kind} FULL COUNT 0
      LMOVE list${kind} list${kind} LEFT RIGHT`),
  ),
  ...words(`
    GEOSEARCH zset FROMLONLAT 0 0 BYRADIUS 9000 km ASC WITHCOORD
    GEOSEARCHSTORE out zset FROMLONLAT 0 0 BYRADIUS 9000 km
    BITOP NOT out string
    APPEND string more
    HEXPIRE hash:big 1000 FIELDS 1 f
    HPERSIST hash:big FIELDS 1 f
    LINSERT list:big BEFORE x y
    LPUSH list:big x
    LREM list:big 0 x
    XADD stream:big * f v
    SPOP set 100`),
  script("return redis.call('GET', 'string')"),
  script("return redis.call('LRANGE', 'list', 0, -1)"),
  script("error(redis.call('GET', 'string'))"),
  script("return redis.error_reply(redis.call('GET', 'string'))"),
  script("return { big_number = redis.call('GET', 'string') }"),
  script("return redis.call('ECHO', cjson.encode(redis.call('HGETALL', 'hash')))"),
  script("return loadstring('return [[' .. redis.call('GET', 'string') .. ']]')()"),
  script("return _G[redis.call('GET', 'string')]"),
]

/** Small calls that ask for more memory than any test gives, given the data of `addEveryType`. */
export const boundless = () => [
  ...words(`
    SETRANGE out 500000000 x
    SETBIT out 4000000000 1
    BITFIELD out SET u8 4000000000 1
    SRANDMEMBER set:big -100000
    HRANDFIELD hash:big -100000 WITHVALUES
    ZRANDMEMBER zset:big -100000`),
  ['MGET', ...range(2000, () => 'string')],
  ['HGETDEL', 'hash:big', 'FIELDS', 2000, ...range(2000, () => 'f')],
  ['SORT', 'list', ...range(3000, () => ['GET', '#']).flat(), 'STORE', 'out'],
  script("return string.rep('x', 200000000)"),
  script("local s = 'x' while true do s = s .. s end"),
  script('local t = {} for i = 1, 1e9 do t[i] = {} end'),
  script("local t = {} for i = 1, 1e9 do t[i .. ''] = function() return i end end"),
  script("return loadstring(string.rep('a=1 ', 3000000))"),
  script("local t, s = {}, redis.call('GET', 'string') for i = 1, 2000 do t[i] = s end return t"),
  script(
    "local t, s = {}, redis.call('GET', 'string') for i = 1, 5000 do t[i] = s end redis.call('RPUSH', 'out', unpack(t))",
  ),
  script("for i = 1, 1e9 do redis.call('RPUSH', 'out', string.rep('x', 1000)) end"),
]

/** A call's first words, for a message. */
export const nameOf = (command) => command.slice(0, 4).join(' ').slice(0, 90)
