import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { info, range, wire } from '../api/helpers.mjs'
import { expectedAfter, stateOf, transaction } from './fixtures/workload.mjs'
import { consoleLines, idle, MemoryStorage, reopen } from './helpers.mjs'

const FULL = new Error('no space left')

/** A call that fails may have done nothing, or as much as the interface allows. */
const LEFTOVERS = {
  nothing() {},
  part(storage, call, bytes) {
    if (call === 'append')
      storage.bytes = Buffer.concat([storage.bytes, bytes.subarray(0, bytes.length >> 1)])
  },
  all(storage, call, bytes) {
    if (call === 'append') storage.bytes = Buffer.concat([storage.bytes, bytes])
    if (call === 'replace') storage.bytes = Buffer.from(bytes)
  },
}

/** Two lives of an engine. Gives the errors that reached the caller, and the last count acknowledged. */
async function exercise(storage) {
  const errors = []
  let acknowledged = 0
  const config = { 'auto-aof-rewrite-min-size': 1000 }
  for (let life = 0; life < 2; life++) {
    const db = await Redlet.create({ storage, config }).catch((error) => void errors.push(error))
    if (!db) continue
    const acknowledge = (promise, { count } = stateOf(db)) =>
      promise().then(
        () => {
          acknowledged = count
          return true
        },
        (error) => void errors.push(error),
      )
    for (let step = 0; step < 4; step++) {
      db.batch(transaction(stateOf(db).count + 1))
      if (await acknowledge(() => db.flush())) continue
      assert.throws(() => db.exec(['SET', 'k', 'v']), /^ReplyError: MISCONF .*no space left/)
    }
    db.batch(transaction(stateOf(db).count + 1))
    await acknowledge(() => db.close())
  }
  return { errors, acknowledged }
}

test('a fault at each storage call, once or from then on, is reported and loses nothing acknowledged', async (t) => {
  consoleLines(t)
  const sound = new MemoryStorage()
  assert.deepEqual(await exercise(sound), { errors: [], acknowledged: 10 })
  assert.equal(new Set(sound.calls).size, 6)
  assert.ok(sound.calls.filter((call) => call === 'replace').length > 2)

  for (const [index, name] of sound.calls.entries()) {
    for (const [leftover, leave] of Object.entries(LEFTOVERS)) {
      if (leftover !== 'nothing' && name !== 'append' && name !== 'replace') continue
      for (const lasts of [false, true]) {
        const what = `call ${index} (${name}), leaving ${leftover}${lasts ? ', and all after it' : ''}`
        const storage = new MemoryStorage()
        storage.before = (call, bytes) => {
          const at = storage.calls.length - 1
          if (at === index) leave(storage, call, bytes)
          if (at === index || (lasts && at > index)) throw FULL
        }
        const { errors, acknowledged } = await exercise(storage)
        assert.ok(errors.length > 0 && errors.every((error) => (error.cause ?? error) === FULL), what)
        assert.deepEqual([storage.misuse, storage.isOpen], [undefined, false], what)
        for (const bytes of [storage.bytes, storage.durable]) {
          const state = stateOf(await reopen(bytes))
          assert.ok(state.count >= acknowledged, what)
          assert.deepEqual(state, expectedAfter(state.count), what)
        }
      }
    }
  }
})

async function failing(t, options) {
  const lines = consoleLines(t)
  const storage = new MemoryStorage()
  const db = await Redlet.create({ storage, ...options })
  storage.before = () => Promise.reject(FULL)
  db.exec(['SET', 'k', 'unsaved'])
  await idle()
  return { db, storage, lines }
}

test('a failure that nobody awaits is reported, refuses writes and allows reads, until a snapshot is stored', async (t) => {
  const { db, storage, lines } = await failing(t)
  assert.match(lines.join(), /writes are refused.*no space left/)
  assert.equal(info(db, 'aof_last_write_status'), 'err')
  for (const command of [
    ['DEL', 'k'],
    ['EVAL', "return redis.call('SET', 'k', 1)", 0],
    ['FUNCTION', 'FLUSH'],
  ]) {
    assert.throws(() => db.exec(command), /MISCONF/)
  }
  assert.equal(db.exec(['GET', 'k']), 'unsaved')
  await assert.rejects(db.connect().send(['SAVE']), /ERR Storage failed: no space left/)

  storage.before = () => {}
  assert.equal(await db.connect().send(['SAVE']), 'OK')
  db.exec(['SET', 'later', 'v'])
  await db.close()
  assert.deepEqual((await reopen(storage.durable)).exec(['MGET', 'k', 'later']), ['unsaved', 'v'])
})

test('a failing storage is tried again, ever less often', async (t) => {
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'] })
  const { db, storage } = await failing(t)
  const pass = async (seconds) => {
    for (let i = 0; i < seconds; i++) await idle(t.mock.timers.tick(1000))
  }
  storage.calls = []
  await pass(15)
  assert.deepEqual(storage.calls, Array(4).fill('replace'))
  storage.before = () => {}
  await pass(16)
  assert.equal(db.exec(['SET', 'k', 'v']), 'OK')
  await db.close()
})

test('close reports writes that it could not store, and still lets go', async (t) => {
  const { db, storage } = await failing(t)
  await assert.rejects(db.close(), /Storage failed: no space left/)
  await assert.rejects(db.flush(), /closed/)
  assert.equal(storage.isOpen, false)
})

test('under appendfsync always, a write that could not be stored is never acknowledged', async (t) => {
  consoleLines(t)
  const storage = new MemoryStorage()
  const db = await Redlet.create({ storage, config: { appendfsync: 'always' } })
  const client = wire(db)
  const syncing = storage.stall('sync')
  client.connection.write('SET a 1\r\n')
  const sent = db.connect().send(['SET', 'b', 1])
  const { fail } = await syncing
  client.connection.write('PING\r\n')
  fail(FULL)
  await assert.rejects(sent, /no space left/)
  await idle()
  assert.equal(client.take(), '-MISCONF Storage failed: no space left\r\n')
  assert.deepEqual(client.closes, ['dropped'])
  await db.close()
})

test('nor is a write made just as an earlier one fails, or by a script that was running then', async (t) => {
  consoleLines(t)
  const config = { appendfsync: 'always', 'busy-reply-threshold': 1 }
  const slow = "redis.call('SET', 'b', 1) for i = 1, 3e7 do end return 1"
  const cases = [...range(8, (turns) => [['SET', 'b', 1], turns]), [['EVAL', slow, 0], 0]]
  for (const [command, turns] of cases) {
    const storage = new MemoryStorage()
    const db = await Redlet.create({ storage, config })
    const appending = storage.stall('append')
    db.exec(['SET', 'a', 1])
    const { fail } = await appending
    storage.before = () => Promise.reject(FULL)
    fail(FULL)
    for (let turn = 0; turn < turns; turn++) await null
    await assert.rejects(db.connect().send(command), /no space left/)
    await assert.rejects(db.close(), /no space left/)
  }
})
