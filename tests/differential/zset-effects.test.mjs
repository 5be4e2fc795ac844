// What `onWrite` reports for sorted set and geo commands rebuilds the same data.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { contents } from '../support/contents.mjs'
import { Generator } from './fuzz/generate.mjs'
import { Random } from './fuzz/random.mjs'

test('replaying the effects of random commands gives the same sorted sets', async () => {
  const generator = new Generator({ groups: ['zset', 'geo'] })
  const replayed = new Set()
  for (let seed = 0; seed < 40; seed++) {
    const [db, replica] = [0, 1].map(() => new Redlet({ clock: { now: () => 0 }, tick: 'manual' }))
    db.onWrite((commands) => {
      for (const command of commands) {
        replayed.add(Buffer.from(command[0]).toString().toUpperCase())
        replica.exec(command)
      }
    })
    for (const { words, client, setup } of generator.sequence(new Random(seed), 200)) {
      if (!words || setup) continue
      const argv = words.map((word) => Buffer.from(word, 'latin1'))
      // Side clients may wait for ever, or be served by a later write.
      if (client === 'a') db.batch([argv])
      else
        db.connect()
          .send(argv)
          .catch(() => {})
    }
    assert.deepEqual(contents(replica), contents(db), `seed ${seed}`)
    await Promise.all([db.close(), replica.close()])
  }
  for (const name of ['ZPOPMAX', 'ZINCRBY', 'ZUNIONSTORE', 'GEOSEARCHSTORE'])
    assert.ok(replayed.has(name), name)
  for (const name of ['BZPOPMIN', 'BZPOPMAX', 'BZMPOP', 'ZMPOP']) assert.ok(!replayed.has(name), name)
})
