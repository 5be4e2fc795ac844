// Data of every type and encoding, and a way to read it all back from either kind of server.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after } from 'node:test'
import { range, wire } from '../api/helpers.mjs'
import { startRedis } from '../support/redis-server.mjs'
import { encodeCommand } from '../support/resp.mjs'
import { RespClient } from '../support/resp-client.mjs'
import { toBuffer, toText } from './bytes.mjs'

export const LATER = 4_000_000_000_000
export const LIBRARY = "#!lua name=greet\nredis.register_function('hello', function() return 'hi' end)"

const line = (text) => text.split(' ')
const NUMBERS = [
  0,
  127,
  128,
  -1,
  -4096,
  4096,
  -32769,
  2 ** 23,
  -(2 ** 31),
  2 ** 31,
  '-9223372036854775808',
  '007',
]
/** On both sides of each step in a listpack's lengths. */
const LENGTHS = [0, 63, 64, 125, 126, 4095, 4096, 16_377, 16_378, 16_379]
const noise = (length) => range(length, (i) => String.fromCharCode((i * i * 31 + (i >> 3)) & 255)).join('')

/** A few bytes of each type, which any version of the format holds. */
export const SMALL = [
  ['SET', 'bin\x00\xff', '\xfe\r\n', 'PXAT', LATER],
  line('MSET int 12345 negative -7 wide 9223372036854775807'),
  ['SET', 'repeats', 'ab'.repeat(40)],
  ['RPUSH', 'list', 'a', '', ...NUMBERS],
  line('SADD ints 3 -70000 1'),
  line('SADD set b 2 a 1'),
  line('HSET hash f v n 5'),
  line('ZADD zset -inf low 1.5 a 1.5 b 3 7 1e100 high'),
  line('XADD stream 1-1 f a'),
  line('XADD stream 2-0 f 5 other b'),
  line('XGROUP CREATE stream readers 0'),
  line('XREADGROUP GROUP readers one STREAMS stream >'),
]

export const LARGE = [
  ['SET', 'noise', noise(70_000)],
  ['SET', '', ''],
  line('SETBIT zeros 800000 1'),
  ['PFADD', 'hll', ...range(100, String)],
  ['RPUSH', 'long list', ...range(3000, (i) => `item ${i}`), ...LENGTHS.map(noise)],
  ['SADD', 'big ints', ...range(600, (i) => i * 7)],
  ['SADD', 'wide ints', 1, '9223372036854775807'],
  ['SADD', 'big set', ...range(600, (i) => `m${i}`)],
  ['HSET', 'big hash', ...range(600, (i) => [`f${i}`, i]).flat()],
  ['HSET', 'wide hash', 'f', noise(100)],
  ['ZADD', 'big zset', ...range(600, (i) => [(i % 50) / 4, `m${i}`]).flat(), 'inf', 'top'],
  ...range(250, (i) => ['XADD', 'long stream', `${1 + (i >> 2)}-${i % 4}`, i % 9 ? 'f' : 'g', i]),
  ...[...NUMBERS, ...LENGTHS.map(noise)].map((value, i) => [
    'XADD',
    'values',
    `${2 ** (2 * i)}-${99 - i}`,
    'f',
    value,
  ]),
  line('XADD values 18446744073709551615-18446744073709551615 f last'),
  line('SELECT 15'),
  line('SET elsewhere 1'),
  line('SELECT 0'),
]

export const SINCE_7_0 = [
  ['FUNCTION', 'LOAD', LIBRARY],
  ...range(5, (i) => ['XADD', 'gaps', `${i + 1}-0`, 'f', i]),
  line('XGROUP CREATE gaps g 0'),
  line('XREADGROUP GROUP g one COUNT 3 STREAMS gaps >'),
  line('XDEL gaps 2-0 5-0'),
  line('XADD emptied MAXLEN 0 5-5 f v'),
]

export const SINCE_7_2 = [line('XGROUP CREATE idle g $ MKSTREAM'), line('XGROUP CREATECONSUMER idle g never')]

export const SINCE_7_4 = [
  line('HSET ttls a 1 b 2 c 3 d 4'),
  line(`HPEXPIREAT ttls ${LATER + 5} FIELDS 2 a d`),
  line(`HPEXPIREAT ttls ${LATER} FIELDS 1 b`),
  ['HSET', 'wide ttls', 'a', 'x'.repeat(70), 'b', 2, 'c', 3],
  ['HPEXPIREAT', 'wide ttls', LATER + 70_000, 'FIELDS', 1, 'a'],
  ['HPEXPIREAT', 'wide ttls', LATER, 'FIELDS', 1, 'b'],
]

export const EVERYTHING = [...SMALL, ...LARGE, ...SINCE_7_0, ...SINCE_7_2, ...SINCE_7_4]

function plain({ type, items, text }) {
  if (type === '-') throw new Error(text)
  return items?.map(plain) ?? text ?? null
}

/** `call(...words)` gives Latin-1 text or arrays of it, and rejects with an error reply. */
export function callerOf(db) {
  const { connection, takeValues } = wire(db)
  return async (...words) => {
    connection.write(toBuffer(encodeCommand(words.map(String))))
    return plain(takeValues()[0])
  }
}

/** A real Redis, for the length of the test file. */
export async function realRedis(program) {
  const server = await startRedis({
    program,
    config: { 'enable-debug-command': 'yes', 'sanitize-dump-payload': 'yes' },
  })
  const client = await RespClient.connect(server.port)
  after(() => client.close())
  const path = join(server.dir, 'dump.rdb')
  const call = async (...words) => plain(await client.call(...words))
  return {
    call,
    async reset() {
      await call('FLUSHALL')
      await call('FUNCTION', 'FLUSH')
    },
    save: () => call('SAVE').then(() => readFileSync(path)),
    async load(snapshot) {
      writeFileSync(path, snapshot)
      assert.equal(await call('DEBUG', 'RELOAD', 'NOSAVE'), 'OK', toText(snapshot.subarray(0, 9)))
    },
  }
}

export async function fill(call, commands) {
  for (const command of commands) await call(...command)
}

const pairs = (items) => items.flatMap((name, i) => (i % 2 ? [] : [[name, items[i + 1]]]))

/** Redis 7.0 has no `active-time`, and its own way to work out `lag`. */
function withoutNewFields(reply) {
  const isNew = (name) => name === 'active-time' || name === 'lag'
  if (!Array.isArray(reply)) return reply
  return reply.filter((item, i) => !isNew(item) && !isNew(reply[i - 1])).map(withoutNewFields)
}

const READ = {
  string: (call, key) => call('GET', key),
  list: (call, key) => call('LRANGE', key, 0, -1),
  set: async (call, key) => (await call('SMEMBERS', key)).sort(),
  zset: async (call, key) =>
    pairs(await call('ZRANGE', key, 0, -1, 'WITHSCORES')).map(([m, s]) => [
      m,
      Number(s.replace('inf', 'Infinity')),
    ]),
  async hash(call, key, isOld) {
    const fields = pairs(await call('HGETALL', key)).sort()
    const names = fields.map(([name]) => name)
    return [fields, isOld || (await call('HPEXPIRETIME', key, 'FIELDS', names.length, ...names))]
  },
  async stream(call, key, isOld) {
    const info = await call('XINFO', 'STREAM', key, 'FULL', 'COUNT', 0)
    const backwards = await call('XREVRANGE', key, '+', '-')
    return [isOld ? withoutNewFields(info) : info, backwards]
  },
}

export async function readKey(call, key, { isOld = false } = {}) {
  const type = await call('TYPE', key)
  const encoding = isOld || (await call('OBJECT', 'ENCODING', key))
  return {
    type,
    encoding,
    deadline: await call('PEXPIRETIME', key),
    value: await READ[type](call, key, isOld),
  }
}

/** All that a server holds. With `isOld`, only what Redis 7.0 can show. */
export async function contents(call, options) {
  const all = { libraries: await call('FUNCTION', 'LIST', 'WITHCODE') }
  for (const db of [15, 0]) {
    await call('SELECT', db)
    for (const key of await call('KEYS', '*')) all[`${db}/${key}`] = await readKey(call, key, options)
  }
  return all
}
