import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ManualClock, Redlet } from 'redlet'
import { engine, info, range, runScript, START } from './helpers.mjs'

/** Replaces the global timers by ones that never fire, and returns those pending. */
function deadTimers(t) {
  const pending = new Set()
  t.mock.method(globalThis, 'setTimeout', (_, delay) => {
    const timer = { delay }
    pending.add(timer)
    return timer
  })
  t.mock.method(globalThis, 'clearTimeout', (timer) => pending.delete(timer))
  return pending
}

test('a ManualClock drives several engines in order of time, with no timer', (t) => {
  const timers = deadTimers(t)
  const clock = new ManualClock(START)
  const expired = []
  const [first, second] = range(2, () => new Redlet({ clock }))
  first.batch([
    ['SET', 'a', 1, 'EX', 1],
    ['SET', 'c', 1, 'EX', 3],
  ])
  second.exec(['SET', 'b', 1, 'EX', 2])
  for (const db of [first, second]) db.onWrite(([[, key]]) => expired.push(key))
  assert.equal(timers.size, 0)
  clock.advance(5000)
  assert.deepEqual([expired, clock.now()], [['a', 'b', 'c'], START + 5000])
})

test('a ManualClock goes back only through set', () => {
  const { clock, run } = engine()
  run('SET k v EX 10')
  for (const bad of [-1, Number.NaN, '5', undefined]) assert.throws(() => clock.advance(bad), RangeError)
  clock.set(START - 5000)
  assert.equal(run('TTL k'), 15)
})

test('nextDeadline is when tick next has work', () => {
  const { db, clock, run } = engine({ tick: 'manual' })
  assert.equal(db.nextDeadline(), null)
  run('SET k v PX 500')
  clock.set(db.nextDeadline() - 1)
  assert.deepEqual(db.tick(), { expired: 0, freed: 0, more: false })
  clock.advance(1)
  assert.deepEqual(db.tick(), { expired: 1, freed: 0, more: false })
  assert.equal(db.nextDeadline(), null)
  for (const budget of [0, -1, Number.NaN, '5']) assert.throws(() => db.tick({ budget }), RangeError)
})

test('there is at most one timer, and only while there is work', async (t) => {
  const timers = deadTimers(t)
  const db = new Redlet({ clock: { now: () => START } })
  db.exec(['SET', 'plain', 'v'])
  assert.equal(timers.size, 0)
  for (const seconds of [1e8, 30, 20, 40]) db.exec(['SET', seconds, 'v', 'EX', seconds])
  assert.deepEqual(
    [...timers].map(({ delay }) => Math.round(delay / 1000)),
    [20],
  )
  db.exec(['FLUSHALL', 'SYNC'])
  assert.equal(timers.size, 0)
  db.exec(['SET', 'k', 'v', 'EX', 1e8])
  assert.deepEqual([...timers], [{ delay: 2 ** 31 - 1 }])
  await db.close()
  new Redlet({ tick: 'manual' }).exec(['SET', 'k', 'v', 'EX', 1])
  assert.equal(timers.size, 0)
})

test('the real timer expires a key that nobody touches', async (t) => {
  const keepAlive = setInterval(() => {}, 1000)
  t.after(() => clearInterval(keepAlive))
  const db = new Redlet()
  db.exec(['SET', 'k', 'v', 'PX', 30])
  const [[, key]] = await new Promise((resolve) => db.onWrite(resolve))
  assert.deepEqual([key, info(db, 'expired_keys')], ['k', '1'])
})

test('fake timers installed in the middle of a hot loop take effect at once', (t) => {
  const db = new Redlet()
  db.exec(['SET', 'old', 'v', 'EX', 100_000])
  for (let i = 0; i < 50_000; i++) db.exec(['GET', 'old'])
  t.mock.timers.enable({ apis: ['Date', 'setTimeout'], now: Date.now() })
  db.batch(range(5000, (i) => ['SET', i, 'v', 'EX', 60]))
  assert.equal(db.exec(['PTTL', 0]), 60_000)
  t.mock.timers.tick(3_600_000)
  assert.equal(db.exec(['DBSIZE']), 1)
})

test('a key expires on time in a hot loop that skips clock reads', () => {
  const db = new Redlet({ tick: 'manual' })
  const deadline = Date.now() + 50
  db.exec(['SET', 'k', 'v', 'PXAT', deadline])
  while (Date.now() <= deadline) db.exec(['PING'])
  assert.equal(db.exec(['GET', 'k']), null)
})

for (const [host, breakTimers] of [
  ['never fire', deadTimers],
  ['throw', (t) => t.mock.method(globalThis, 'setTimeout', () => assert.fail('not at global scope'))],
]) {
  test(`where timers ${host}, commands pay for background work`, (t) => {
    breakTimers(t)
    let now = START
    const db = new Redlet({ clock: { now: () => now } })
    db.batch(range(3000, (i) => ['SET', i, 'v', 'PX', 10]))
    now += 1000
    for (let i = 0; i < 100; i++) db.exec(['PING'])
    assert.equal(db.exec(['DBSIZE']), 0)
  })
}

test('a clock that throws, or calls the engine, harms nothing', () => {
  let read = () => START
  const db = new Redlet({ clock: { now: () => read() } })
  read = () => assert.fail('broken clock')
  assert.throws(() => db.exec(['SET', 'k', 'lost']), /broken clock/)
  read = () => {
    read = () => START
    db.exec(['SET', 'inner', 'v'])
    return START
  }
  assert.deepEqual(db.exec(['MGET', 'k', 'inner']), [null, 'v'])
})

test('a pending TTL keeps neither the process nor a dropped engine alive', async () => {
  const script = `
    import { Redlet } from 'redlet'
    const instances = []
    WebAssembly.Instance = class extends WebAssembly.Instance {
      constructor(...args) { super(...args); instances.push(new WeakRef(this.exports.memory)) }
    }
    const kept = new Redlet()
    kept.exec(['SET', 'k', 'v', 'EX', 3600])
    ;(() => { for (let i = 0; i < 20; i++) new Redlet().exec(['SET', 'k', 'v', 'EX', 3600]) })()
    for (let i = 0; i < 3; i++) { await new Promise(setImmediate); gc() }
    console.log(instances.filter((instance) => instance.deref()).length, kept.exec(['GET', 'k']))
  `
  // The wasm runtime may hold on to the instance that ran last.
  assert.match(await runScript(script, ['--expose-gc']), /^[12] v$/)
})
