import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, info, range } from '../helpers.mjs'

/** The TTL left on `k`, which had 100 seconds, after `lines`. */
function ttlAfter(create, ...lines) {
  const { run } = engine()
  for (const line of [create, 'EXPIRE k 100', ...lines]) run(line)
  return run('TTL k')
}

test('TTL rules: SET, GETSET and DEL clear a TTL', () => {
  for (const lines of [['SET k 2'], ['GETSET k 2'], ['MSET k 2'], ['DEL k', 'INCR k']]) {
    assert.equal(ttlAfter('SET k 1', ...lines), -1, lines[0])
  }
})

test('TTL rules: the *STORE commands clear a TTL', () => {
  const sets = ['SUNIONSTORE', 'SINTERSTORE', 'SDIFFSTORE'].map((name) => `${name} k set`)
  const sortedSets = ['ZUNIONSTORE', 'ZINTERSTORE', 'ZDIFFSTORE'].map((name) => `${name} k 1 zset`)
  for (const line of [...sets, ...sortedSets, 'ZRANGESTORE k zset 0 -1', 'SORT set STORE k']) {
    assert.equal(ttlAfter('SET k 1', 'SADD set 1', 'ZADD zset 1 a', line), -1, line)
  }
})

test('TTL rules: KEEPTTL and changes in place keep a TTL', () => {
  for (const line of ['SET k 2 KEEPTTL', 'INCR k', 'INCRBYFLOAT k 0.5', 'APPEND k x', 'SETRANGE k 500 x']) {
    assert.equal(ttlAfter('SET k 1', line), 100, line)
  }
  for (const line of ['HSET k c 3', 'HDEL k a', 'HINCRBY k a 1']) {
    assert.equal(ttlAfter('HSET k a 1 b 2', line), 100, line)
  }
})

test('TTL rules: RENAME and MOVE carry a TTL, or the lack of one', () => {
  assert.equal(ttlAfter('SET k 1', 'RENAME k other', 'SET k 2 EX 5', 'RENAME other k'), 100)
  assert.equal(ttlAfter('SET k 1', 'MOVE k 3', 'SELECT 3'), 100)
  assert.equal(ttlAfter('SET k 1', 'SET plain 1', 'RENAME plain k'), -1)
})

test('TTL rules: a key expires on access, with no tick', () => {
  const { db, clock, run } = engine({ tick: 'manual' })
  run('SET k v PX 100')
  clock.advance(99)
  assert.equal(run('GET k'), 'v')
  clock.advance(1)
  assert.deepEqual([run('DBSIZE'), run('GET k'), run('DBSIZE'), info(db, 'expired_keys')], [1, null, 0, '1'])
})

test('TTL rules: untouched keys expire through tick, in bounded slices', () => {
  const { db, clock, run } = engine({ tick: 'manual' })
  db.batch(range(1000, (i) => ['SET', i, 'v', 'PX', i < 900 ? 10 + i : 5000]))
  clock.advance(1000)
  const slices = [db.tick({ budget: 100 })]
  while (slices.at(-1).more) slices.push(db.tick({ budget: 100 }))
  assert.ok(slices.every(({ expired }) => expired <= 100))
  assert.equal(
    slices.reduce((sum, { expired }) => sum + expired, 0),
    900,
  )
  assert.equal(run('DBSIZE'), 100)
})

test('TTL rules: INFO keyspace has expires and avg_ttl', () => {
  const { db, clock, run } = engine()
  for (const line of ['SET a v EX 10', 'SET b v EX 30', 'SET c v']) run(line)
  clock.advance(5000)
  assert.match(info(db, 'db0'), /^keys=3,expires=2,avg_ttl=15000\b/)
})
