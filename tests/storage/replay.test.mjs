// Random commands of every family together, as time passes. SEQUENCES=2000 makes a longer run.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { START } from '../api/helpers.mjs'
import { Generator } from '../differential/fuzz/generate.mjs'
import { Random } from '../differential/fuzz/random.mjs'
import { contents } from '../support/contents.mjs'
import { MemoryStorage, reopen } from './helpers.mjs'

const SEQUENCES = Number(process.env.SEQUENCES ?? 60)
const DAY = 86_400_000
/** Users are not data, and these could lock the test out. */
const SKIPPED = new Set(['acl', 'auth', 'client', 'hello', 'reset'])

/** A HyperLogLog is a string, whose bytes depend on this. */
const configOf = (db) => Object.fromEntries([db.exec(['CONFIG', 'GET', 'hll-sparse-max-bytes'])])

test('onWrite, and a store that is compacted now and then, rebuild the same data', async () => {
  const generator = new Generator()
  const types = new Set()
  for (let seed = 0; seed < SEQUENCES; seed++) {
    const random = new Random(seed)
    let now = START
    const options = { clock: { now: () => now }, tick: 'manual' }
    const storage = new MemoryStorage()
    const db = await Redlet.create({ ...options, seed, storage })
    const effects = []
    db.onWrite((commands) => effects.push([now, commands]))
    const clients = new Map()
    for (const { client, words, close, advance } of generator.sequence(random, 250, SKIPPED)) {
      now += advance ?? (random.chance(0.005) ? DAY : 37)
      if (close) clients.get(client)?.close()
      if (!words) continue
      if (clients.get(client)?.closed ?? true) clients.set(client, db.connect())
      const command = words.map((word) => Buffer.from(word, 'latin1'))
      // It may fail, wait for ever, or be served by a later write.
      clients
        .get(client)
        .send(command)
        .catch(() => {})
      if (random.chance(0.1)) db.tick({ budget: 2 })
      if (random.chance(0.01)) db.batch([['BGREWRITEAOF']])
      if (random.chance(0.1)) await db.flush()
    }
    for (const client of clients.values()) client.close()
    await db.flush()
    const config = configOf(db)
    const restarted = await reopen(storage.durable, { ...options, config })
    while (db.tick().more);
    const expected = contents(db)
    assert.deepEqual(contents(restarted), expected, `the store, seed ${seed}`)

    let replicaNow = 0
    const replica = new Redlet({ clock: { now: () => replicaNow }, tick: 'manual', config })
    for (const [time, commands] of effects) {
      replicaNow = time
      for (const command of commands) replica.exec(command)
    }
    replicaNow = now
    assert.deepEqual(contents(replica), expected, `onWrite, seed ${seed}`)
    for (const [key, [type]] of Object.entries(expected)) if (key !== 'functions') types.add(type)
    await Promise.all([db, restarted, replica].map((engine) => engine.close()))
  }
  assert.deepEqual([...types].sort(), ['hash', 'list', 'set', 'stream', 'string', 'zset'])
})
