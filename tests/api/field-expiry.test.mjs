// Where Redlet is stricter than Redis, which shows an expired field until its background cycle finds it.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'

const MANY = 5000

/** An engine whose hash `h` has `MANY` fields that are due, and has not been ticked since. */
function withBacklog(...commands) {
  const clock = { time: 1_000_000, now: () => clock.time }
  const db = new Redlet({ clock, tick: 'manual', seed: 1 })
  const pairs = Array.from({ length: MANY }, (_, i) => [`f${i}`, '7'])
  db.exec(['HSETEX', 'h', 'PX', 100, 'FIELDS', MANY, ...pairs.flat()])
  // Last in the heap, and so beyond the slice that a lookup removes.
  db.exec(['HSETEX', 'h', 'PX', 101, 'FIELDS', 1, 'late', '7'])
  for (const command of commands) db.exec(command.split(' '))
  clock.time += 101
  return db
}

const READS_AND_WRITES = [
  'HGET h late',
  'HMGET h live late',
  'HEXISTS h late',
  'HSTRLEN h late',
  'HSET h late 1',
  'HSETNX h late 1',
  'HINCRBY h late 1',
  'HINCRBYFLOAT h late 1',
  'HDEL h late',
  'HDEL h live',
  'HGETDEL h FIELDS 1 late',
  'HGETEX h PERSIST FIELDS 1 late',
  'HSETEX h KEEPTTL FIELDS 1 late 1',
  'HSETEX h FXX FIELDS 1 late 1',
  'HEXPIRE h 100 FIELDS 1 late',
  'HPERSIST h FIELDS 1 late',
  'HPTTL h FIELDS 2 late live',
  'HLEN h',
  'HGETALL h',
  'HRANDFIELD h -3',
  'HSCAN h 0 COUNT 10000',
  'EXISTS h',
  'KEYS *',
  'SCAN 0',
  'RANDOMKEY',
  'SET h v NX',
  'COPY h other',
]

for (const [survivor, commands] of [
  ['no field', []],
  ['a field with no TTL', ['HSET h live 1']],
  ['a field with a later TTL', ['HSETEX h EX 60 FIELDS 1 live 1']],
]) {
  test(`no reply depends on a tick, when ${survivor} outlives a long backlog`, () => {
    for (const line of READS_AND_WRITES) {
      const [ticked, untouched] = [withBacklog(...commands), withBacklog(...commands)]
      while (ticked.tick().more);
      const script = [line.split(' '), ['TYPE', 'h'], ['HGETALL', 'h'], ['HPTTL', 'h', 'FIELDS', 1, 'late']]
      assert.deepEqual(untouched.batch(script), ticked.batch(script), line)
    }
  })
}

test('a backlog goes in slices, each field with an HDEL', () => {
  const db = withBacklog('HSET h live 1')
  const removed = []
  db.onWrite((commands) => removed.push(...commands))
  assert.equal(db.nextDeadline(), 1_000_100)
  assert.deepEqual(db.tick({ budget: 100 }), { expired: 100, freed: 0, more: true })
  assert.equal(removed.length, 100)
  assert.equal(db.exec(['HGET', 'h', 'live']), '1')
  assert.ok(removed.length < 500, 'a lookup takes only a slice')
  while (db.tick().more);
  assert.equal(db.nextDeadline(), null)
  const text = (word) => Buffer.from(word).toString()
  assert.deepEqual(new Set(removed.map(([name, key]) => `${text(name)} ${text(key)}`)), new Set(['HDEL h']))
  assert.equal(new Set(removed.map(([, , field]) => text(field))).size, MANY + 1)
})

test('a hash with only due fields goes at once, and is freed later', () => {
  const db = withBacklog()
  assert.equal(db.exec(['EXISTS', 'h']), 0)
  assert.deepEqual(db.tick({ budget: 1000 }), { expired: 0, freed: 1000, more: true })
})

test('a field that expires breaks a watch, with no tick', () => {
  const db = withBacklog('HSET h live 1', 'WATCH h')
  assert.deepEqual(db.batch([['MULTI'], ['EXEC']]), ['OK', null])
})
