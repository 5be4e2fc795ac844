import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, info } from './helpers.mjs'

function garden(options) {
  const made = engine(options)
  for (const line of [
    'SET text hello EX 60',
    'SET number 12',
    'RPUSH list a b c',
    'SADD set 1 2',
    'ZADD zset 2 b 1.5 a',
    'HSET hash f v g w',
    'HEXPIRE hash 10 FIELDS 1 g',
    'XADD stream 1-1 a b',
    'XADD stream 2-1 c d e f',
  ]) {
    made.run(line)
  }
  return made
}

test('inspectKeys agrees with TYPE, OBJECT ENCODING and PTTL', () => {
  const { db, run } = garden()
  const { keys, cursor } = db.inspectKeys()
  assert.equal(cursor, 0)
  assert.deepEqual(Object.fromEntries(keys.map(({ key, length }) => [key, length])), {
    text: 5,
    number: 2,
    list: 3,
    set: 2,
    zset: 2,
    hash: 2,
    stream: 2,
  })
  for (const { key, type, encoding, ttl, bytes } of keys) {
    const asked = [run(`TYPE ${key}`), run(`OBJECT ENCODING ${key}`), run(`PTTL ${key}`)]
    assert.deepEqual([type, encoding, ttl ?? -1], asked)
    assert.ok(bytes > 0 && bytes <= run(`MEMORY USAGE ${key}`))
  }
})

test('inspectKey gives the start of each kind of value', () => {
  const { db } = garden()
  const value = (key, count) => db.inspectKey(key, { count }).value
  assert.deepEqual([value('text'), value('number'), value('list', 2)], ['hello', '12', ['a', 'b']])
  assert.deepEqual(value('set'), ['1', '2'])
  assert.deepEqual(value('zset').flat(), ['a', 1.5, 'b', 2])
  assert.deepEqual(value('hash').sort().flat(), ['f', 'v', null, 'g', 'w', 10_000])
  assert.deepEqual(value('stream').flat(), ['2-1', 'c', 'd', 'e', 'f', '1-1', 'a', 'b'])
  assert.deepEqual([db.inspectKey('missing'), db.inspectKey('text', { db: 1 })], [null, null])
})

test('binary keys stay whole, and long text is cut between characters', () => {
  const { db } = engine()
  const key = Uint8Array.of(255, 0)
  db.exec(['SET', key, '☕'.repeat(5000)])
  db.exec(['RPUSH', 'list', '☕'.repeat(5000)])
  assert.deepEqual(db.inspectKeys({ match: Uint8Array.of(255, 42) }).keys[0].key, key)
  assert.equal(db.inspectKey(key).value, '☕'.repeat(1365))
  assert.deepEqual(db.inspectKey('list').value, ['☕'.repeat(85)])
})

test('looking moves no idle time or statistic, and no monitor sees it', () => {
  const { db, run, clock } = garden({ tick: 'manual' })
  const seen = []
  const monitor = db.connect()
  monitor.exec(['MONITOR'])
  clock.advance(5000)
  const commands = Number(info(db, 'total_commands_processed'))
  const stop = monitor.onPush((line) => seen.push(line))
  for (const { key } of db.inspectKeys().keys) db.inspectKey(key)
  db.inspectKey('missing')
  db.stats()
  stop()
  assert.deepEqual(seen, [])
  assert.equal(Number(info(db, 'total_commands_processed')), commands + 1)
  assert.deepEqual([info(db, 'keyspace_hits'), info(db, 'keyspace_misses')], ['0', '0'])
  assert.deepEqual([run('OBJECT IDLETIME text'), run('OBJECT IDLETIME list')], [5, 5])
})

test('what has expired is hidden, and left for tick', () => {
  const { db, run, clock } = garden({ tick: 'manual' })
  run('HSETEX brief EX 1 FIELDS 1 f v')
  clock.advance(60_000)
  assert.deepEqual([db.inspectKey('text'), db.inspectKey('brief')], [null, null])
  assert.deepEqual(db.inspectKey('hash').value, [['f', 'v', null]])
  assert.deepEqual([db.inspectKeys().keys.length, db.stats().expiredKeys], [6, 0])
  db.tick()
  const { keys, expiredKeys, time } = db.stats()
  assert.deepEqual([keys.length, keys[0], expiredKeys > 0, time], [16, 6, true, clock.now()])
})

test('pages cover every key once, and a search goes a bounded way in one call', () => {
  const { db, run } = engine({ config: { 'enable-debug-command': 'yes' } })
  run('DEBUG POPULATE 60000')
  const first = db.inspectKeys({ match: 'key:7' })
  assert.deepEqual(first, { keys: [], cursor: 10_000 })
  assert.equal(db.inspectKeys({ match: 'key:7', cursor: first.cursor }).keys[0].key, 'key:7')
  const found = []
  let cursor = 0
  do {
    const page = db.inspectKeys({ match: 'key:??', count: 7, cursor })
    found.push(...page.keys.map(({ key }) => key))
    cursor = page.cursor
  } while (cursor !== 0)
  assert.deepEqual(found.sort(), run('KEYS key:??').sort())
})

test('a bad option is named', () => {
  const { db } = engine()
  for (const options of [{ count: 0 }, { count: 1e9 }, { cursor: -1 }, { db: 0.5 }, { match: 7 }]) {
    assert.throws(() => db.inspectKeys(options), new RegExp(`"${Object.keys(options)}"`))
  }
  assert.throws(() => db.inspectKey(undefined), /key must be/)
  assert.deepEqual(db.inspectKeys({ db: 2 ** 32 - 1 }), { keys: [], cursor: 0 })
})
