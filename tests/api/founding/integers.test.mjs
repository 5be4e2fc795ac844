import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, info } from '../helpers.mjs'

const SHARED = 2147483647

function describe(what, value, config) {
  const { db, run } = engine({ config })
  db.exec(['SET', 'k', value])
  return run(`OBJECT ${what} k`)
}

test('shared integers: 0 to 9999, and no others', () => {
  const counts = [0, 9999, 10000, -1, '01', 'a'].map((value) => describe('REFCOUNT', value))
  assert.deepEqual(counts, [SHARED, SHARED, 1, 1, 1, 1])
})

test('shared integers: not while maxmemory is set with an LRU or LFU policy', () => {
  for (const [maxmemory, policy, count] of [
    ['64mb', 'allkeys-lru', 1],
    ['64mb', 'volatile-lfu', 1],
    ['64mb', 'allkeys-random', SHARED],
    [0, 'allkeys-lru', SHARED],
  ]) {
    assert.equal(describe('REFCOUNT', 5, { maxmemory, 'maxmemory-policy': policy }), count, policy)
  }
})

test('encodings: int, embstr and raw', () => {
  // Redis 8.2 embeds a value while it and its key take at most 41 bytes.
  const values = [-(2n ** 63n), 2n ** 63n, '007', 'x'.repeat(40), 'x'.repeat(41)]
  assert.deepEqual(
    values.map((value) => describe('ENCODING', value)),
    ['int', 'embstr', 'embstr', 'embstr', 'raw'],
  )
  const { run } = engine()
  const after = (line) => run(line) && run('OBJECT ENCODING k')
  assert.deepEqual(['SET k 1', 'APPEND k 2', 'INCR k'].map(after), ['int', 'raw', 'int'])
})

test('INCR works in place: memory is the same from one digit to nineteen', () => {
  const { db, run } = engine()
  const used = () => info(db, 'used_memory')
  for (const line of ['INCRBY n 0', 'INCRBY warm 1000000000000000000']) run(line)
  used()
  const sizes = new Set([used()])
  for (let step = 1n; step < 10n ** 19n; step *= 10n) {
    db.exec(['INCRBY', 'n', step])
    sizes.add(used())
  }
  assert.deepEqual([sizes.size, run('GET n')], [1, '1'.repeat(19)])
})
