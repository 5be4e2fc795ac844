// No bytes may trap the engine, hang it, take much memory or harm the data that it has.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet, ReplyError } from 'redlet'
import { engine, info } from '../api/helpers.mjs'
import {
  byte,
  compressed,
  file,
  intset,
  listpack,
  little,
  moduleId,
  number,
  payload,
  streamId,
  string,
  strings,
  toBuffer,
  toText,
  ziplist,
} from './bytes.mjs'
import { callerOf, fill, realRedis, SINCE_7_0, SINCE_7_2, SINCE_7_4, SMALL } from './data.mjs'
import { OLD_VALUES } from './old-values.mjs'

const REFUSED = /^Error: Cannot load the snapshot: /
const DATA = [...SMALL, ...SINCE_7_0, ...SINCE_7_2, ...SINCE_7_4]
const NO_CHECKSUM = '\0'.repeat(8)

const redis = await realRedis()
await fill(redis.call, DATA)
const theirFile = toText(await redis.save())
const source = engine().db
await fill(callerOf(source), DATA)

/** `REDLET_THOROUGH=1` tries every value of every byte. */
function* alterations(text, quick) {
  const all = Array.from({ length: 256 }, (_, value) => value)
  for (let at = 0; at < text.length; at++) {
    const old = text.charCodeAt(at)
    for (const value of process.env.REDLET_THOROUGH ? all : quick(old, at)) {
      if (value !== old) yield text.slice(0, at) + byte(value) + text.slice(at + 1)
    }
  }
}

const load = (text) => new Redlet({ snapshot: toBuffer(text), tick: 'manual' })
const restore = (db, records, version) =>
  db.exec(['RESTORE', 'k', 0, toBuffer(payload(records, version)), 'REPLACE'])

const USES = {
  string: ['APPEND k x'],
  list: ['LRANGE k 0 -1', 'LINSERT k BEFORE a b', 'RPOP k 99'],
  set: ['SADD k 2 z', 'SPOP k 99'],
  zset: ['ZINCRBY k 1 a', 'ZRANGE k 0 -1 REV', 'ZPOPMIN k 99'],
  hash: ['HTTL k FIELDS 2 a b', 'HSET k a 1', 'HGETALL k'],
  stream: [
    'XINFO STREAM k FULL',
    'XREVRANGE k + -',
    ...['readers', 'g'].flatMap((group) => [
      `XINFO CONSUMERS k ${group}`,
      `XPENDING k ${group} - + 9`,
      `XREADGROUP GROUP ${group} one STREAMS k 0`,
      `XREADGROUP GROUP ${group} one STREAMS k >`,
      `XAUTOCLAIM k ${group} two 0 0`,
      `XGROUP DELCONSUMER k ${group} two`,
    ]),
    'XADD k * f v',
    'XTRIM k MAXLEN 1',
  ],
}

/** What was accepted must be whole: it can be copied and used. */
function use(db) {
  db.exec(['RESTORE', 'copy', 0, db.exec(['DUMP', 'k'], { as: 'bytes' }), 'REPLACE'])
  db.batch(USES[db.exec(['TYPE', 'k'])].map((line) => line.split(' ')))
}

for (const [writer, whole] of Object.entries({ Redlet: toText(source.snapshot()), Redis: theirFile })) {
  test(`a snapshot by ${writer} is refused when cut or altered at any byte`, () => {
    assert.equal(load(whole).exec(['FCALL', 'hello', 0]), 'hi')
    for (let length = 0; length < whole.length; length++) {
      assert.throws(() => load(whole.slice(0, length)), /snapshot: it is (cut short|not an RDB file)/)
    }
    for (const altered of alterations(whole, (old, at) => [old ^ (1 << (at % 8))])) {
      assert.throws(() => load(altered), REFUSED)
    }
    assert.throws(() => load(`${whole}more`), /damaged/)
  })

  test(`with no checksum, an altered snapshot by ${writer} is refused or is sound`, () => {
    const outcomes = new Set()
    for (const altered of alterations(whole.slice(0, -8), (old, at) => [
      at % 2 ? old ^ 0x81 : (old + 1) & 255,
    ])) {
      try {
        const db = load(altered + NO_CHECKSUM)
        assert.ok(db.snapshot().length > 0)
        outcomes.add('loaded')
      } catch (error) {
        assert.match(String(error), REFUSED)
        outcomes.add('refused')
      }
    }
    assert.equal(outcomes.size, 2)
  })
}

test('a payload that is cut or altered under a right checksum is refused or is sound', async () => {
  const { db, run } = engine()
  const values = Object.values(OLD_VALUES).map(([type, value]) => byte(type) + value)
  await redis.call('CONFIG', 'SET', 'rdbcompression', 'no')
  for (const call of [redis.call, callerOf(source)]) {
    for (const key of await call('KEYS', '*')) values.push((await call('DUMP', key)).slice(0, -10))
  }
  let accepted = 0
  for (const whole of new Set(values)) {
    const cuts = [...whole].map((_, length) => whole.slice(0, length))
    const hostile = (old) => [0, 0x7f, 0x80, 0xff, (old + 1) & 255, (old - 1) & 255]
    for (const records of [...cuts, ...alterations(whole, hostile)]) {
      run('SET k untouched')
      try {
        restore(db, records)
      } catch (error) {
        assert.ok(error instanceof ReplyError, error)
        assert.match(error.message, /^ERR Bad data format/)
        assert.equal(run('GET k'), 'untouched')
        continue
      }
      assert.ok(records.length === whole.length, 'a cut payload was taken')
      // An altered field may have expired.
      if (run('EXISTS k')) use(db)
      accepted++
    }
  }
  assert.ok(accepted > 1000)
  assert.ok(info(db, 'used_memory_peak') < 2 ** 21)
})

test('false lengths take no memory', () => {
  const { db } = engine()
  for (const size of [2 ** 29, 2 ** 31, 2 ** 32 - 1, 2 ** 32 + 1, 2n ** 64n - 1n]) {
    const lies = [
      ...[0, 1, 2, 3, 4, 5, 10, 11, 14, 15, 16, 18, 21].map(
        (type) => byte(type) + number(size) + strings('a', 'b'),
      ),
      `\x00${compressed(1000, size)}`,
      `\x0b${string(little(4, 8) + little(4, size))}`,
      `\x14${string(`${little(4, 13)}\x01\x00\xf0${little(4, size)}a\xff`)}`,
      `\x0f\x00\x00\x00\x00\x01${string('g')}\x00\x00${number(size)}`,
    ]
    for (const lie of lies) assert.throws(() => restore(db, lie), /^ReplyError: ERR Bad data format$/)
    const sized = load(file(`\xfb${number(size)}${number(size)}\x00${strings('k', 'v')}`))
    assert.ok(info(sized, 'used_memory_peak') < 2 ** 20)
  }
  assert.ok(info(db, 'used_memory_peak') < 2 ** 20)
})

test('a small payload cannot expand far past maxmemory', () => {
  const { db } = engine({ config: { maxmemory: '2mb' } })
  for (const bomb of [`\x00${compressed(40_000)}`, `\x01${number(400)}${compressed(100).repeat(400)}`]) {
    assert.throws(() => restore(db, bomb), /OOM command not allowed/)
  }
  // Each would be over 10 MB. The bound is maxmemory, the least allowance of docs/limits.md, and the request itself.
  assert.ok(info(db, 'used_memory_peak') < (2 + 4 + 0.25) * 2 ** 20)
})

test('values that break their own rules are refused', () => {
  const { db } = engine()
  const node = (...entries) =>
    number(1) + string(streamId(5, 0)) + listpack(entries.length, 0, 1, 'f', 0, ...entries.flat())
  const entry = (seq) => [2, 0, seq, 'v', 4]
  const delivery = `${streamId(5, 0)}${little(8, 0)}\x01`
  const owner = (name) => `${string(name)}${little(8, 0)}\x01${streamId(5, 0)}`
  const withGroup = (pending, ...owners) =>
    `\x0f${node(entry(0))}\x01\x05\x00\x01${string('g')}\x05\x00${pending}${number(owners.length)}${owners.join('')}`
  assert.equal(restore(db, withGroup(`\x01${delivery}`, owner('a'))), 'OK')
  const broken = {
    'a repeated member': `\x02\x02${strings('a', 'a')}`,
    'a repeated integer': `\x0b${intset(2, 1, 1)}`,
    'a repeated field': `\x10${listpack('f', 1, 'f', 2)}`,
    'a field with no value': `\x0d${ziplist('f', 1, 'g')}`,
    'a repeated scored member': `\x11${listpack('a', 1, 'a', 2)}`,
    'the same in a big set': `\x05${number(200)}${(string('a') + little(8, 0)).repeat(200)}`,
    'a score that is no number': `\x05\x01${string('a')}${little(8, 0x7ff8n << 48n)}`,
    'an empty list': '\x01\x00',
    'entries out of order': `\x0f${node(entry(1), entry(0))}\x02\x05\x01\x00`,
    'a false stream length': `\x0f${node(entry(0))}\x02\x05\x00\x00`,
    'a last ID below an entry': `\x0f${node(entry(0))}\x01\x04\x00\x00`,
    'a delivery to nobody': withGroup(`\x01${delivery}`),
    'a delivery to two': withGroup(`\x01${delivery}`, owner('a'), owner('b')),
    'a delivery that the group lacks': withGroup('\x00', owner('a')),
  }
  for (const [name, records] of Object.entries(broken)) {
    assert.throws(() => restore(db, records), /ERR Bad data format$/, name)
  }
})

test('what Redlet cannot hold is refused by name', () => {
  const { db } = engine()
  const pair = `\x00${strings('k', 'v')}`
  assert.throws(() => restore(db, `\x07${moduleId('ReJSON-RL')}`), /Bad data format: .*'ReJSON-RL'/)
  assert.throws(() => restore(db, '\x00\x00', 13), /version or checksum are wrong: .*version 13/)
  const causes = [
    [file(`\x07${string('k')}${moduleId('vectorset')}`), /module type 'vectorset'/],
    [file(`\xf7${moduleId('ft_index0')}`), /module type 'ft_index0'/],
    [file('', 13), /RDB version 13, and Redlet reads up to version 12/],
    ['VALKEY080\xff', /Valkey 9/],
    ['*2\r\n$6\r\nSELECT\r\n', /not an RDB file/],
    [file(`\x63${string('k')}`), /unknown type 99/],
    [file(`\xfe\x10${pair}`), /database 16/],
    [file(pair + pair), /damaged near byte 19/],
    [file(pair).replace('v', 'w'), /checksum/],
    [file(`\xf5${string('#!lua name=x\nerror("no")')}`, 10), /function libraries/],
  ]
  for (const [text, cause] of causes) assert.throws(() => load(text), cause)
})
