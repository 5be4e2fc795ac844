import assert from 'node:assert/strict'
import { test } from 'node:test'
import { seedData, viewData } from 'redlet/testing'
import { engine } from '../api/helpers.mjs'

const DATA = {
  text: 'é',
  bytes: new Uint8Array([255, 0]),
  list: ['b', 'a', 'b'],
  set: new Set(['x', 'y']),
  ranks: new Map([
    ['low', Number.NEGATIVE_INFINITY],
    ['mid', 1.5],
    ['top', Number.POSITIVE_INFINITY],
  ]),
  hash: { name: 'ada', ['__proto__']: 'a field like any other' },
  stream: [
    ['1-1', ['a', '1']],
    ['2-0', ['b', '2', 'c', '3']],
  ],
}

test('every type goes in as its Redis type, and comes out as it went in', () => {
  const { db, run } = engine()
  seedData(db, DATA)
  assert.deepEqual(
    Object.keys(DATA).map((key) => run(`TYPE ${key}`)),
    ['string', 'string', 'list', 'set', 'zset', 'hash', 'stream'],
  )
  assert.deepEqual(viewData(db), DATA)
})

test('seeding replaces its own keys, and no others', () => {
  const { db } = engine()
  seedData(db, { a: ['old'], b: 1, c: 'gone' })
  seedData(db, { a: [true, 2], c: [], z: new Map([['m', { score: 3, value: 'm' }]]) })
  assert.deepEqual(viewData(db), { a: ['true', '2'], b: '1', z: new Map([['m', 3]]) })
})

test('data that Redis cannot store is refused by its key, and nothing is stored', () => {
  const { db } = engine()
  for (const bad of [null, undefined, new Date(), { nested: {} }, [null]]) {
    assert.throws(() => seedData(db, { good: 1, bad }), /data for "bad"/)
  }
  assert.throws(() => seedData(db, 'text'), /must be an object/)
  assert.throws(() => viewData({}), /Expected a Redlet engine/)
  assert.deepEqual(viewData(db), {})
  assert.throws(() => seedData(db, { z: new Map([['m', 'high']]) }), /not a valid float/)
})

test('the view shows one database as it is now, and disturbs nothing', () => {
  const { db, clock, run } = engine({ tick: 'manual' })
  db.batch([
    ['SET', 'brief', 'v', 'EX', 5],
    ['SET', 'idle', 'v'],
    ['SET', new Uint8Array([255, 1]), 'v'],
    ['SELECT', 3],
    ['SET', 'other', 'v'],
  ])
  clock.advance(60_000)
  assert.deepEqual(viewData(db), { idle: 'v', '\\xff\\x01': 'v' })
  assert.deepEqual(viewData(db, { database: 3 }), { other: 'v' })
  assert.equal(run('OBJECT IDLETIME other'), 60)
})
