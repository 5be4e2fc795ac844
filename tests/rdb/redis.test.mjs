// Data moves to and from real servers, as files and as DUMP payloads.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { redis7Server } from '../../scripts/tools/redis.mjs'
import { engine } from '../api/helpers.mjs'
import {
  byte,
  file,
  little,
  number,
  payload,
  payloadVersion,
  string,
  strings,
  toBuffer,
  toText,
} from './bytes.mjs'
import {
  callerOf,
  contents,
  EVERYTHING,
  fill,
  LARGE,
  LATER,
  readKey,
  realRedis,
  SINCE_7_0,
  SINCE_7_2,
  SINCE_7_4,
  SMALL,
} from './data.mjs'
import { LONG_OLD_LISTS, OLD_VALUES } from './old-values.mjs'

const redis8 = await realRedis()
const SERVERS = [
  { name: 'Redis 8.2', redis: redis8, data: EVERYTHING },
  {
    name: 'Redis 7.0',
    redis: await realRedis(redis7Server()),
    data: [...SMALL, ...LARGE, ...SINCE_7_0],
    isOld: true,
  },
]

async function copyKeys(from, to, options) {
  const keys = await from('KEYS', '*')
  assert.ok(keys.length > 20)
  for (const key of keys) {
    await to('RESTORE', key, Math.max(0, await from('PEXPIRETIME', key)), await from('DUMP', key), 'ABSTTL')
    assert.deepEqual(await readKey(to, key, options), await readKey(from, key, options), key)
  }
  await to('FUNCTION', 'RESTORE', await from('FUNCTION', 'DUMP'))
  assert.equal(await to('FCALL', 'hello', 0), 'hi')
}

for (const { name, redis, data, ...options } of SERVERS) {
  test(`Redlet takes the file and the payloads of ${name}`, async () => {
    await redis.reset()
    await fill(redis.call, data)
    const loaded = callerOf(new Redlet({ snapshot: await redis.save() }))
    assert.deepEqual(await contents(loaded, options), await contents(redis.call, options))
    await copyKeys(redis.call, callerOf(new Redlet()), options)
  })

  test(`${name} takes the file and the payloads of Redlet`, async () => {
    const db = new Redlet()
    const call = callerOf(db)
    await fill(call, data)
    await redis.reset()
    await redis.load(db.snapshot())
    assert.deepEqual(await contents(redis.call, options), await contents(call, options))
    await redis.reset()
    await copyKeys(call, redis.call, options)
  })
}

test('a snapshot and a payload have the oldest version that holds their data', async () => {
  const { db } = engine()
  const call = callerOf(db)
  const stages = [
    [[...SMALL, ...LARGE], 'stream', 9],
    [SINCE_7_0, 'gaps', 10],
    [SINCE_7_2, 'idle', 11],
    [SINCE_7_4, 'ttls', 12],
  ]
  for (const [commands, key, version] of stages) {
    await fill(call, commands)
    assert.equal(Number(toText(db.snapshot().subarray(5, 9))), version)
    assert.equal(payloadVersion(await call('DUMP', key)), version)
    assert.equal(payloadVersion(await call('DUMP', 'set')), 9)
  }
})

test('the encodings of Redis 5 and 6 mean what they mean to Redis 8.2', async () => {
  const values = Object.entries({ ...OLD_VALUES, ...LONG_OLD_LISTS })
  const snapshot = toBuffer(
    file(
      [
        `\xfa${strings('redis-ver', '6.2.0')}\xfa${strings('lua', 'return 1')}\xfe\x00\xfb\x05\x01`,
        ...values.map(([key, [type, value]]) => byte(type) + string(key) + value),
        `\xfd${little(4, 2 ** 31 - 1)}\xf8${number(70)}\x00${strings('seconds', 'v')}`,
        `\xfc${little(8, 1000)}\x00${strings('expired', 'v')}`,
        `\xfe\x0f\xfc${little(8, LATER)}\xf9\x07\x00${strings('millis', 'v')}`,
        `\x01${string('empty')}\x00`,
      ].join(''),
    ),
  )
  await redis8.reset()
  await redis8.load(snapshot)
  const expected = await contents(redis8.call)
  assert.equal(Object.keys(expected).length, values.length + 3)
  assert.deepEqual(await contents(callerOf(new Redlet({ snapshot }))), expected)
  const call = callerOf(new Redlet())
  for (const [key, [type, value]] of values) {
    await call('RESTORE', key, 0, payload(byte(type) + value))
    assert.deepEqual(await readKey(call, key), expected[`0/${key}`])
  }
})

test('idle times and frequencies cross in both directions', async () => {
  const measures = [
    ['allkeys-lru', 'IDLETIME', 5000],
    ['allkeys-lfu', 'FREQ', 100],
  ]
  for (const [policy, measure, amount] of measures) {
    const config = { 'maxmemory-policy': policy }
    const db = new Redlet({ config })
    await callerOf(db)('RESTORE', 'k', 0, payload(`\x00${string('v')}`), measure, amount)
    await redis8.call('CONFIG', 'SET', 'maxmemory-policy', policy)
    await redis8.load(db.snapshot())
    const found = new Redlet({ config, snapshot: await redis8.save() }).exec(['OBJECT', measure, 'k'])
    assert.ok(Math.abs(found - amount) < 30, `${measure} is ${found}`)
  }
})
