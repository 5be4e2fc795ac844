// A Worker's conditions: the clock moves only between requests, and no timer ever fires.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { fillHash, info, range, START } from '../api/helpers.mjs'

function frozenEngine(t, options) {
  t.mock.method(globalThis, 'setTimeout', () => 1)
  t.mock.method(globalThis, 'clearTimeout', () => {})
  const clock = { time: START, now: () => clock.time }
  return { clock, db: new Redlet({ clock, ...options }) }
}

const pending = (db) => Number(info(db, 'lazyfree_pending_objects'))

for (const [how, write] of [
  ['one by one', (db, commands) => commands.map((command) => db.exec(command))],
  ['in batches', (db, commands) => db.batch(commands)],
]) {
  test(`expiry keeps pace with keys written ${how}`, (t) => {
    const { db, clock } = frozenEngine(t)
    for (let request = 0; request < 30; request++) {
      write(
        db,
        range(1000, (i) => ['SET', `${request}:${i}`, 'v', 'PX', 10]),
      )
      clock.time += 10
    }
    assert.ok(db.exec(['DBSIZE']) <= 2000)
  })
}

test('lazy free keeps pace with big values, though the clock never moves', (t) => {
  const { db } = frozenEngine(t)
  for (let i = 0; i < 20; i++) {
    fillHash(db, 'big', 3000)
    db.exec(['UNLINK', 'big'])
  }
  assert.equal(pending(db), 1)
  for (let i = 0; i < 64; i++) db.exec(['PING'])
  assert.equal(pending(db), 0)
})

test('a hot loop on the real clock pays too, though it skips clock reads', (t) => {
  t.mock.method(globalThis, 'setTimeout', () => 1)
  const db = new Redlet()
  fillHash(db, 'big', 20_000)
  for (let i = 0; i < 20_000; i++) db.exec(['PING'])
  db.exec(['UNLINK', 'big'])
  for (let i = 0; i < 400; i++) db.exec(['PING'])
  assert.equal(pending(db), 0)
})

test('a small command pays for one slice at most', (t) => {
  const { db, clock } = frozenEngine(t)
  db.batch(range(10_000, (i) => ['SET', i, 'v', 'PX', 10]))
  clock.time += 10
  const sizes = range(100, () => db.exec(['DBSIZE']))
  assert.equal(Math.max(...sizes.slice(1).map((size, i) => sizes[i] - size)), 1000)
  assert.equal(sizes.at(-1), 0)
})

test('tick alone clears a backlog, a budget at a time', (t) => {
  const { db, clock } = frozenEngine(t, { tick: 'manual' })
  db.batch(range(2500, (i) => ['SET', i, 'v', 'PX', 10]))
  clock.time += 10
  assert.deepEqual(
    range(3, () => db.tick()).map(({ expired, more }) => [expired, more]),
    [
      [1000, true],
      [1000, true],
      [500, false],
    ],
  )
})
