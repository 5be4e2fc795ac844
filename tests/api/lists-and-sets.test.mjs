// What a comparison with Redis cannot show: chance, effects, statistics and our own limits.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ManualClock, Redlet } from 'redlet'
import { Generator } from '../differential/fuzz/generate.mjs'
import { Random } from '../differential/fuzz/random.mjs'
import { contents } from '../support/contents.mjs'
import { info } from './helpers.mjs'

const names = (count) => Array.from({ length: count }, (_, i) => `m${i}`)

test('replaying the effects of random commands gives the same data', () => {
  const generator = new Generator({ groups: ['list', 'set', 'sort'] })
  for (let seed = 1; seed <= 40; seed++) {
    const [db, replica] = [seed, 1000 + seed].map((seed) => new Redlet({ seed, tick: 'manual' }))
    db.onWrite((commands) => commands.forEach((command) => void replica.exec(command)))
    const random = new Random(seed)
    for (const { client, words } of generator.sequence(random, 200)) {
      if (client === 'a' && words) db.batch([words])
      // Left waiting, so that a later push serves it.
      else if (words)
        db.connect()
          .send(words)
          .catch(() => {})
      if (random.chance(0.1))
        db.batch([
          ['SPOP', 'set1', random.int(1, 2)],
          ['SPOP', 'set2'],
        ])
    }
    db.batch([['DISCARD']])
    assert.deepEqual(contents(replica), contents(db), `seed ${seed}`)
  }
})

test('the effects of waits and of chance are plain commands', async () => {
  const db = new Redlet()
  db.exec(['SADD', 's', 'a', 'b'])
  const effects = []
  db.onWrite((commands) =>
    effects.push(...commands.map((command) => command.map((word) => Buffer.from(word).toString()).join(' '))),
  )
  const waits = ['BRPOP q 0', 'BRPOPLPUSH q out 0', 'BLMPOP 0 1 q LEFT COUNT 9']
  const served = Promise.all(waits.map((line) => db.connect().send(line.split(' '))))
  db.exec(['RPUSH', 'q', 1, 2, 3, 4])
  assert.deepEqual(await served, [['q', '4'], '3', ['q', ['1', '2']]])
  const popped = db.exec(['SPOP', 's'])
  db.exec(['SPOP', 's', 5])
  assert.deepEqual(effects, [
    'RPUSH q 1 2 3 4',
    'RPOP q',
    'LMOVE q out RIGHT LEFT',
    'LPOP q 2',
    `SREM s ${popped}`,
    'UNLINK s',
  ])
})

test('a wait counts as one call when it ends, and as none if its client leaves', async () => {
  const clock = new ManualClock()
  const db = new Redlet({ clock })
  const clients = [db.connect(), db.connect(), db.connect()]
  const [served, timedOut, abandoned] = clients.map((client) => client.send(['BLPOP', 'q', 1]))
  assert.equal(info(db, 'blocked_clients'), '3')
  assert.equal(info(db, 'cmdstat_blpop'), undefined)
  clients[2].close()
  await assert.rejects(abandoned)
  db.exec(['RPUSH', 'q', 'job'])
  assert.deepEqual(await served, ['q', 'job'])
  clock.advance(999)
  assert.equal(info(db, 'blocked_clients'), '1')
  clock.advance(1)
  assert.equal(await timedOut, null)
  assert.match(info(db, 'cmdstat_blpop'), /^calls=2,.*rejected_calls=0,failed_calls=0$/)
  assert.equal(info(db, 'rdb_changes_since_last_save'), '2')
  assert.equal(db.nextDeadline(), null)
})

test('a wait whose time is up is not served, even if no tick has run', async () => {
  let now = 1000
  const db = new Redlet({ clock: { now: () => now }, tick: 'manual' })
  const late = db.connect().send(['BLPOP', 'q', 1])
  now += 1001
  db.exec(['RPUSH', 'q', 'job'])
  assert.equal(await late, null)
  assert.equal(db.exec(['LLEN', 'q']), 1)
})

for (const [size, count] of [
  [10, 3],
  [10, -3],
  [200, 5],
  [200, 150],
]) {
  test(`SRANDMEMBER ${count} of ${size} favours no member`, () => {
    const db = new Redlet({ seed: 1 })
    db.exec(['SADD', 's', ...names(size)])
    const tally = new Map(names(size).map((name) => [name, 0]))
    const rounds = Math.round((size * 400) / Math.abs(count))
    for (let round = 0; round < rounds; round++) {
      const picks = db.exec(['SRANDMEMBER', 's', count])
      assert.equal(count > 0 ? new Set(picks).size : picks.length, Math.abs(count))
      for (const name of picks) tally.set(name, tally.get(name) + 1)
    }
    // Five standard deviations.
    for (const [name, hits] of tally) assert.ok(Math.abs(hits - 400) <= 100, `${name}: ${hits}`)
  })
}

test('a count or an index beyond 32 bits is refused, and changes nothing', () => {
  const db = new Redlet()
  db.batch([
    ['SADD', 's', 'a'],
    ['RPUSH', 'l', 'a'],
  ])
  assert.throws(() => db.exec(['SRANDMEMBER', 's', -(2 ** 32) - 1]), /reply is too large/)
  assert.throws(() => db.exec(['LSET', 'l', 2 ** 32, 'b']), /index out of range/)
  assert.equal(db.exec(['LINDEX', 'l', 2 ** 32]), null)
  assert.deepEqual(contents(db), { functions: [], '0 l': ['list', -1, ['a']], '0 s': ['set', -1, ['a']] })
})
