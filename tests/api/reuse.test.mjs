// The instance of a closed engine serves the next one, which must not be able to tell.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ManualClock, Redlet } from 'redlet'
import { range, START } from './helpers.mjs'

let instances = 0
WebAssembly.Instance = class extends WebAssembly.Instance {
  constructor(module, imports) {
    super(module, imports)
    instances++
  }
}

const CONFIG = { maxmemory: '300kb', 'maxmemory-policy': 'allkeys-random' }
const seeded = () => new Redlet({ clock: new ManualClock(START), seed: 7, config: CONFIG })

/** Replies that depend on every part of an engine's state, its memory included. */
function transcript(db) {
  return db.batch([
    ['INFO', 'everything'],
    ['ACL', 'LIST'],
    ['FUNCTION', 'LIST'],
    ['CONFIG', 'GET', '*'],
    ...range(2000, (i) => ['SET', `key:${i}`, 'v'.repeat(i % 300)]),
    ['KEYS', '*'],
    ['EVAL', 'return math.random(1000)', 0],
    ['INFO', 'memory'],
  ])
}

test('an engine in a used instance answers exactly as one in a new instance', async () => {
  const expected = transcript(seeded())
  const used = new Redlet({ config: { databases: 2, requirepass: 'secret' } })
  used.batch([
    ['HSET', 'hash', 'field', 'value'],
    ['ACL', 'SETUSER', 'visitor', 'on'],
    ['FUNCTION', 'LOAD', "#!lua name=kept\nredis.register_function('f', function() return 1 end)"],
    ['DUMP', 'hash'],
  ])
  const subscriber = used.connect({ trusted: true })
  subscriber.exec(['SUBSCRIBE', 'news'])
  await used.close()

  const before = instances
  const next = seeded()
  assert.equal(instances, before)
  assert.deepEqual(transcript(next), expected)
  for (const old of [used, subscriber]) assert.throws(() => old.exec(['FLUSHALL']), /closed/)
  await used.close()
  seeded().exec(['FLUSHALL'])
  assert.ok(next.exec(['DBSIZE']) > 0)
})

test('an engine that has grown is not kept, and no instance is used for ever', async () => {
  const big = new Redlet()
  big.exec(['SETRANGE', 'k', 5_000_000, 'x'])
  await big.close()
  const before = instances
  for (let i = 0; i < 600; i++) {
    const db = new Redlet()
    assert.equal(db.connect().exec(['INCR', 'k']), 1)
    await db.close()
  }
  assert.equal(instances - before, 3)
})

test('a command whose getter closes its engine cannot reach the next', () => {
  const db = new Redlet()
  let next
  const command = ['SET', 'k']
  Object.defineProperty(command, 2, {
    get() {
      db.close()
      next = new Redlet()
      return 'v'
    },
  })
  db.exec(command)
  assert.equal(next.exec(['DBSIZE']), 0)
})
