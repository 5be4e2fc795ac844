import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ManualClock, Redlet } from 'redlet'
import { info } from './helpers.mjs'

const LIMIT = 1 << 20
const VALUE = 'v'.repeat(200)

function cache(policy) {
  const clock = new ManualClock(1e12)
  return {
    clock,
    db: new Redlet({ clock, seed: 1, config: { maxmemory: LIMIT, 'maxmemory-policy': policy } }),
  }
}

const stat = (db, name) => Number(info(db, name))
const names = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}:${index}`)
const present = (db, keys) => db.exec(['EXISTS', ...keys])

function fill(db, keys, ...options) {
  for (const key of keys) db.exec(['SET', key, VALUE, ...options])
}

test('noeviction refuses writes, loses nothing, and takes them again after deletes', () => {
  const { db } = cache('noeviction')
  assert.throws(() => fill(db, names('key', 10_000)), { code: 'OOM' })
  const stored = db.exec(['DBSIZE'])
  assert.equal(present(db, names('key', stored)), stored)
  db.exec(['DEL', ...names('key', 500)])
  assert.equal(db.exec(['SET', 'again', VALUE]), 'OK')
  assert.equal(stat(db, 'evicted_keys'), 0)
})

for (const ranking of ['lru', 'lfu', 'random']) {
  test(`allkeys-${ranking} stays at the limit, and every key is either there or counted`, () => {
    const { db } = cache(`allkeys-${ranking}`)
    fill(db, names('key', 10_000))
    assert.ok(Math.abs(stat(db, 'used_memory') - LIMIT) < LIMIT * 0.05)
    assert.equal(db.exec(['DBSIZE']) + stat(db, 'evicted_keys'), 10_000)
  })
}

for (const ranking of ['lru', 'lfu', 'random', 'ttl']) {
  test(`volatile-${ranking} evicts only keys with a TTL`, () => {
    const { db } = cache(`volatile-${ranking}`)
    fill(db, names('lasting', 1000))
    fill(db, names('passing', 10_000), 'EX', 1000)
    assert.equal(present(db, names('lasting', 1000)), 1000)
    assert.throws(() => fill(db, names('more', 10_000)), { code: 'OOM' })
    assert.equal(present(db, names('passing', 10_000)), 0)
  })
}

test('volatile-ttl evicts the keys that would expire first', () => {
  const { db } = cache('volatile-ttl')
  fill(db, names('late', 1000), 'EX', 2000)
  fill(db, names('soon', 10_000), 'EX', 1000)
  assert.equal(present(db, names('late', 1000)), 1000)
})

for (const policy of ['allkeys-lru', 'allkeys-lfu', 'volatile-lru', 'volatile-lfu']) {
  test(`${policy} keeps the keys in use, with the clock standing still`, () => {
    const { db } = cache(policy)
    const hot = names('hot', 300)
    fill(db, hot, 'EX', 1000)
    for (let round = 0; round < 30; round++) {
      db.exec(['MGET', ...hot])
      fill(db, names(`cold${round}`, 400), 'EX', 1000)
    }
    assert.equal(present(db, hot), hot.length)
  })
}

test('an eviction is an event and an effect, in any database', () => {
  const { db } = cache('allkeys-lru')
  const [events, effects] = [[], []]
  db.exec(['SELECT', 3])
  db.exec(['SET', 'first', VALUE])
  db.exec(['SELECT', 0])
  db.exec(['CONFIG', 'SET', 'notify-keyspace-events', 'Ee'])
  const subscriber = db.connect()
  subscriber.exec(['SUBSCRIBE', '__keyevent@3__:evicted'])
  subscriber.onPush((message) => events.push(message[2]))
  db.onWrite((commands) => effects.push(commands.join('|')))
  fill(db, names('key', 10_000))
  assert.deepEqual(events, ['first'])
  assert.ok(effects.some((effect) => effect.includes('SELECT,3|DEL,first')))
})

test('OBJECT FREQ grows with use and decays with time', () => {
  const { db, clock } = cache('allkeys-lfu')
  db.exec(['SET', 'k', 'v'])
  assert.equal(db.exec(['OBJECT', 'FREQ', 'k']), 5)
  for (let use = 0; use < 1000; use++) db.exec(['GET', 'k'])
  const frequency = db.exec(['OBJECT', 'FREQ', 'k'])
  assert.ok(frequency > 12 && frequency < 28, `${frequency}`)
  clock.advance(3 * 60_000)
  assert.equal(db.exec(['OBJECT', 'FREQ', 'k']), frequency - 3)
})
