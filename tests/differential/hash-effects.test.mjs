// What `onWrite` reports for hash and generic commands rebuilds the same data, TTLs included.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { contents } from '../support/contents.mjs'
import { Generator } from './fuzz/generate.mjs'
import { Random } from './fuzz/random.mjs'
import { START } from './harness/stopped-clock.mjs'

/** XCLAIM takes no delivery time from the future, so a stream's would differ on the replica's clock. */
const withoutStreams = (db) => Object.entries(contents(db)).filter(([, [type]]) => type !== 'stream')

test('the effects of random hash and generic commands replay to the same data', () => {
  const generator = new Generator({ groups: ['hash', 'generic'] })
  for (let seed = 0; seed < 30; seed++) {
    let now = START
    const source = new Redlet({ clock: { now: () => now }, tick: 'manual' })
    // Nothing falls due on this clock, so only effects can remove a key or a field, or set a time right.
    const replica = new Redlet({ clock: { now: () => 0 }, tick: 'manual' })
    const effects = []
    source.onWrite((commands) => effects.push(...commands))
    for (const [step, { words, client }] of generator.sequence(new Random(seed), 200).entries()) {
      if (client === 'a') source.batch([words.map((word) => Buffer.from(word, 'latin1'))])
      // Random field TTLs are about a day long.
      now += step % 40 === 39 ? 86_400_500 : 37
      if (step % 10 === 0) source.tick({ budget: 2 })
    }
    source.batch([['EXEC']])
    while (source.tick().more);
    for (const command of effects) replica.exec(command)
    assert.deepEqual(withoutStreams(replica), withoutStreams(source), `seed ${seed}`)
  }
})
