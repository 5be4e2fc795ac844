import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Random } from '../../differential/fuzz/random.mjs'
import { engine, range } from '../helpers.mjs'

/** Every key that a full SCAN returns, calling `between` after each page. */
function scanAll(db, options, between = () => {}) {
  const seen = new Set()
  let cursor = '0'
  do {
    const [next, keys] = db.exec(['SCAN', cursor, ...options])
    for (const key of keys) seen.add(key)
    cursor = next
    between()
  } while (cursor !== '0')
  return seen
}

test("KEYS takes Redis's glob syntax, and skips expired keys", () => {
  const { db, clock, run } = engine({ tick: 'manual' })
  run('MSET hat 1 hit 1 hot 1 heat 1 h*t 1')
  run('SET hut 1 PX 5')
  clock.advance(6)
  for (const [pattern, keys] of [
    ['h?t', 'h*t hat hit hot'],
    ['h*at', 'hat heat'],
    ['h[aou]t', 'hat hot'],
    ['h[^a-i]t', 'h*t hot'],
    ['h\\*t', 'h*t'],
  ]) {
    assert.equal(db.exec(['KEYS', pattern]).sort().join(' '), keys, pattern)
  }
})

test('KEYS does not backtrack exponentially', () => {
  const { db } = engine()
  const key = 'a'.repeat(2000)
  db.exec(['SET', key, 'v'])
  assert.deepEqual(db.exec(['KEYS', `${'a*'.repeat(100)}b`]), [])
  assert.deepEqual(db.exec(['KEYS', `${'a*'.repeat(100)}a`]), [key])
})

test('SCAN takes MATCH, COUNT and TYPE', () => {
  const { db } = engine()
  db.batch(range(200, (i) => (i % 2 ? ['HSET', `k${i}`, 'f', 'v'] : ['SET', `k${i}`, 'v'])))
  assert.deepEqual([...scanAll(db, ['MATCH', 'k?', 'TYPE', 'hash'])].sort(), ['k1', 'k3', 'k5', 'k7', 'k9'])
  const { length } = db.exec(['SCAN', 0, 'COUNT', 50])[1]
  assert.ok(length >= 50 && length < 100, `${length} keys`)
})

test('SCAN returns every key present throughout, however the table grows or shrinks', () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed)
    const { db } = engine({ seed })
    const present = range(random.pick([20, 300, 3000]), (i) => `old${i}`)
    db.batch(present.map((key) => ['SET', key, 'v']))
    const throughout = new Set(present)
    const growth = random.pick([0.1, 0.5, 0.9])
    let made = 0
    let rounds = 0

    function change() {
      if (random.chance(growth) || present.length === 0) {
        present.push(`new${made++}`)
        return ['SET', present.at(-1), 'v']
      }
      const at = random.int(0, present.length - 1)
      if (random.chance(0.2)) return ['SET', present[at], 'x'.repeat(random.int(0, 80)), 'EX', 100]
      const [key] = present.splice(at, 1)
      throughout.delete(key)
      return ['DEL', key]
    }

    const burst = Math.ceil(present.length / 5)
    const churn = () => rounds++ < 12 && db.batch(range(random.int(0, burst), change))
    const seen = scanAll(db, ['COUNT', Math.ceil(present.length / 20)], churn)
    assert.deepEqual(
      [...throughout].filter((key) => !seen.has(key)),
      [],
      `seed ${seed}`,
    )
  }
})

test('there are 16 databases; FLUSHDB empties one, and FLUSHALL all', () => {
  const { db, run } = engine()
  const sizes = () => range(16, (i) => db.batch([['SELECT', i], ['DBSIZE']])[1])
  for (let i = 0; i < 16; i++)
    db.batch([
      ['SELECT', i],
      ['SET', 'k', i],
    ])
  assert.throws(() => run('SELECT 16'), /out of range/)
  run('FLUSHDB')
  assert.deepEqual(sizes(), [...range(15, () => 1), 0])
  run('FLUSHALL')
  assert.deepEqual(
    sizes(),
    range(16, () => 0),
  )
})

test('FLUSHDB and FLUSHALL break WATCH', () => {
  for (const [flush, reply] of [
    ['FLUSHDB', null],
    ['FLUSHALL', null],
    ['FLUSHALL ASYNC', null],
    ['DBSIZE', []],
  ]) {
    const { db, run } = engine()
    const watcher = db.connect()
    run('SET k v')
    watcher.exec(['WATCH', 'k'])
    run(flush)
    assert.deepEqual(watcher.batch([['MULTI'], ['EXEC']]), ['OK', reply], flush)
  }
})
