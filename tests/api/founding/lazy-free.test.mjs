import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, fillHash, info } from '../helpers.mjs'

const FIELDS = 20_000
const pending = (db) => Number(info(db, 'lazyfree_pending_objects'))
const used = (db) => Number(info(db, 'used_memory'))

function withBigHash(config) {
  const made = engine({ tick: 'manual', config })
  fillHash(made.db, 'big', FIELDS)
  return made
}

/** Frees all that is pending, and returns how many slices that took. */
function drain(db) {
  let slices = 1
  while (db.tick({ budget: 1000 }).more) slices++
  return slices
}

test('RENAME and RENAMENX move a value without copying it', () => {
  const { db, run } = withBigHash()
  const peak = () => Number(info(db, 'used_memory_peak'))
  fillHash(db, 'ballast', FIELDS)
  db.exec(['HINCRBY', 'big', 'f0', 0])
  const before = peak()
  assert.deepEqual(
    [run('RENAME big moved'), run('RENAMENX moved again'), run('HLEN again')],
    ['OK', 1, FIELDS],
  )
  assert.ok(peak() - before < FIELDS, `the peak grew by ${peak() - before} bytes`)
})

for (const line of ['UNLINK big', 'FLUSHDB ASYNC', 'FLUSHALL ASYNC']) {
  test(`lazy free: ${line} frees in slices, whatever the options`, () => {
    const { db, run } = withBigHash({ 'lazyfree-lazy-user-del': 'no', 'lazyfree-lazy-user-flush': 'no' })
    run(line)
    assert.deepEqual([run('EXISTS big'), pending(db)], [0, 1])
    const before = used(db)
    assert.ok(drain(db) >= FIELDS / 2000)
    assert.equal(pending(db), 0)
    assert.ok(before - used(db) > FIELDS * 10)
  })
}

test('lazy free: flushing a small database leaves nothing pending', () => {
  const { db, run } = engine({ tick: 'manual' })
  run('MSET a 1 b 2')
  run('FLUSHALL ASYNC')
  assert.deepEqual([pending(db), info(db, 'lazyfreed_objects')], [0, '2'])
})

const TRIGGERS = {
  'user-del': ({ run }) => run('DEL big'),
  'user-flush': ({ run }) => run('FLUSHALL'),
  'server-del': ({ db }) =>
    db.batch([
      ['SET', 'small', 'v'],
      ['RENAME', 'small', 'big'],
    ]),
  expire: ({ run, clock }) => {
    run('PEXPIRE big 1')
    clock.advance(2)
    run('EXISTS big')
  },
  eviction: ({ db, run }) => {
    run(`CONFIG SET maxmemory-policy allkeys-random maxmemory ${used(db) - FIELDS * 5}`)
    run('PING')
  },
}

for (const [name, trigger] of Object.entries(TRIGGERS)) {
  const option = `lazyfree-lazy-${name}`

  test(`lazy free: ${option} is on by default`, () => {
    const made = withBigHash()
    trigger(made)
    assert.equal(pending(made.db), 1)
    drain(made.db)
    assert.deepEqual([pending(made.db), info(made.db, 'lazyfreed_objects')], [0, '1'])
  })

  test(`lazy free: with ${option} off, the free happens at once`, () => {
    const made = withBigHash({ [option]: 'no' })
    const before = used(made.db)
    trigger(made)
    assert.deepEqual([pending(made.db), info(made.db, 'lazyfreed_objects')], [0, '0'])
    assert.ok(before - used(made.db) > FIELDS * 10)
  })
}
