import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ManualClock, Redlet } from 'redlet'
import { info, range, START, wire } from '../api/helpers.mjs'
import { contents } from '../support/contents.mjs'
import { idle, MemoryStorage, reopen } from './helpers.mjs'

async function stored(options) {
  const storage = new MemoryStorage()
  const db = await Redlet.create({ storage, ...options })
  storage.calls = []
  const run = (...lines) => lines.map((line) => db.exec(line.split(' '))).at(-1)
  /** What a power cut now would leave in a key. */
  const durable = async (key) => (await reopen(storage.durable, options)).exec(['GET', key])
  return { db, storage, run, durable }
}

test('writes of one turn share an append, and flush makes them durable', async () => {
  const { db, storage, run, durable } = await stored()
  run('SET a 1', 'SET b 2')
  await idle()
  assert.deepEqual(storage.calls, ['append'])
  await Promise.all([db.flush(), db.flush()])
  run('GET a')
  await db.flush()
  assert.deepEqual(storage.calls, ['append', 'sync'])
  assert.equal(await durable('b'), '2')
})

test('close ends the engine at once, stores what was written, and can be repeated', async () => {
  const { db, storage, run, durable } = await stored()
  run('SET k v')
  const closing = db.close()
  assert.throws(() => run('SET k late'), /closed/)
  await db.close()
  assert.deepEqual(storage.calls, ['append', 'sync', 'close'])
  assert.equal(await durable('k'), 'v')
  await closing
})

test('listeners that write, unsubscribe or close neither hide a write from storage nor double it', async () => {
  const { db, run, durable } = await stored({
    config: { 'auto-aof-rewrite-min-size': 1, 'auto-aof-rewrite-percentage': 1 },
  })
  db.onWrite(() => {})()
  const stop = db.onWrite(() => {
    if (Number(run('GET n')) < 50) return run('INCR n', 'INCR n')
    stop()
    db.close()
  })
  run('INCR n')
  await db.close()
  assert.equal(await durable('n'), '51')
})

test('the options are checked, and without storage nothing claims to be durable', async () => {
  assert.throws(() => new Redlet({ storage: new MemoryStorage() }), /Redlet\.create/)
  await assert.rejects(Redlet.create({ storage: 'data' }), /"storage" must have the method open/)
  await assert.rejects(Redlet.create({ storage: { open() {}, read: () => [] } }), /method append/)
  await assert.rejects(new Redlet().flush(), /flush needs storage/)
  const storage = new MemoryStorage()
  await assert.rejects(Redlet.create({ storage, config: { appendfsync: 'often' } }), /appendfsync/)
  await assert.rejects(Redlet.create({ storage, snapshot: new Uint8Array(9) }), /snapshot/)
  assert.deepEqual([storage.isOpen, storage.bytes.length], [false, 0])
})

test('a synchronous storage without sync is enough, and needs no timer', async (t) => {
  const timers = t.mock.method(globalThis, 'setTimeout', () => assert.fail('no timers here'))
  let chunks = []
  const storage = {
    open() {},
    read: () => chunks,
    append: (bytes) => void chunks.push(bytes),
    replace(bytes) {
      chunks = [bytes]
    },
    close() {},
  }
  const db = await Redlet.create({ storage, config: { 'auto-aof-rewrite-min-size': 1000 } })
  for (let i = 0; i < 200; i++) await idle(db.exec(['INCR', 'n']))
  assert.ok(Buffer.concat(chunks).length < 1100)
  assert.equal((await reopen(Buffer.concat(chunks))).exec(['GET', 'n']), '200')
  assert.equal(timers.mock.callCount(), 0)
})

test('the snapshot option seeds a new store only, and a clone has no storage', async () => {
  const source = new Redlet()
  source.exec(['SET', 'k', 'seed'])
  const { db, run, durable } = await stored({ snapshot: source.snapshot() })
  assert.equal(await durable('k'), 'seed')
  run('SET k changed')
  db.clone().exec(['SET', 'k', 'cloned'])
  await db.close()
  assert.equal(await durable('k'), 'changed')
})

test('nothing expires midway through a replay, and what is due expires after it', async () => {
  const clock = new ManualClock(START)
  const { db, storage, run } = await stored({ clock })
  const write = (part) => {
    run(`SET kept:${part} 1 EX 10`, `SET gone:${part} 1 EX 10`, `HSETEX hash:${part} EX 10 FIELDS 2 a 1 b 1`)
  }
  write('snapshot')
  await db.connect().send(['SAVE'])
  write('log')
  for (const part of ['snapshot', 'log']) {
    run(
      `PERSIST kept:${part}`,
      `INCR gone:${part}`,
      `HPERSIST hash:${part} FIELDS 1 a`,
      `HINCRBY hash:${part} b 1`,
    )
  }
  await db.close()
  clock.advance(60_000)
  const later = await reopen(storage.durable, { clock })
  clock.advance(1)
  assert.equal(later.exec(['DBSIZE']), 4)
  for (const part of ['snapshot', 'log']) {
    assert.deepEqual(later.exec(['MGET', `kept:${part}`, `gone:${part}`]), ['1', null])
    assert.deepEqual(later.exec(['HGETALL', `hash:${part}`]), ['a', '1'])
  }
})

test('nothing is evicted or refused midway through a replay, and evictions are stored', async () => {
  const { db, storage, run } = await stored({ config: { 'auto-aof-rewrite-percentage': 0 } })
  const fill = (engine) => engine.batch(range(100, (i) => ['SET', `big${i}`, 'x'.repeat(100_000)]))
  run('SET oldest 1')
  fill(db)
  db.exec(['DEL', ...range(100, (i) => `big${i}`)])
  await db.close()
  assert.ok(!storage.calls.includes('replace'))
  for (const policy of ['noeviction', 'allkeys-lru']) {
    const config = { maxmemory: '4mb', 'maxmemory-policy': policy }
    const small = await Redlet.create({ storage, config })
    assert.deepEqual(small.exec(['KEYS', '*']), ['oldest'])
    if (policy === 'allkeys-lru') {
      fill(small)
      // Or reading the data would evict more of it.
      small.exec(['CONFIG', 'SET', 'maxmemory', 0])
      await small.flush()
      assert.ok(info(small, 'evicted_keys') > 0)
      assert.deepEqual(contents(await reopen(storage.durable)), contents(small))
    }
    await small.close()
  }
})

test('behind a stalled storage, snapshots take the place of a growing backlog', async () => {
  const { db, storage, run, durable } = await stored()
  const appending = storage.stall('append')
  run('SET n 0')
  const { pass } = await appending
  for (let i = 0; i < 2000; i++) run(`SET k ${'x'.repeat(10_000)}`, 'INCR n')
  pass()
  await db.flush()
  assert.deepEqual(storage.calls, ['append', 'sync', 'replace'])
  assert.ok(storage.bytes.length < 2 ** 20)
  assert.equal(await durable('n'), '2000')
})

test('a script that yields is stored whole or not at all', async () => {
  const { db, storage, durable } = await stored({ config: { 'busy-reply-threshold': 1 } })
  const script = "redis.call('SET', 'k', 'half') while true do end"
  const running = db.connect().send(['EVAL', script, 0])
  await Promise.all([assert.rejects(running, /closed/), db.flush().then(() => db.close())])
  assert.deepEqual(storage.calls, ['close'])
  assert.equal(await durable('k'), null)
})

test('SAVE, BGREWRITEAOF and WAITAOF reach the storage, and LASTSAVE follows compaction', async () => {
  const clock = new ManualClock(START)
  const { db, storage, run } = await stored({ clock })
  const client = db.connect()
  client.exec(['SET', 'k', 'v'])
  assert.deepEqual(await client.send(['WAITAOF', 1, 0, 0]), [1, 0])
  assert.deepEqual(storage.calls.splice(0), ['append', 'sync'])
  assert.equal(await client.send(['SAVE']), 'OK')
  await idle(run('BGREWRITEAOF'))
  assert.deepEqual(storage.calls.splice(0), ['replace', 'replace'])
  clock.advance(5000)
  await idle(run('CONFIG SET auto-aof-rewrite-min-size 100', `SET k ${'x'.repeat(1000)}`))
  assert.deepEqual(storage.calls, ['replace'])
  assert.equal(run('LASTSAVE'), START / 1000 + 5)
})

test('appendfsync always holds replies, reads of the write too, in order, until it is durable', async () => {
  const { db, storage } = await stored()
  const [writer, reader] = [wire(db), wire(db)]
  const syncing = storage.stall('sync')
  writer.connection.write('CONFIG SET appendfsync always\r\nSET k v\r\n')
  writer.connection.write('QUIT\r\n')
  reader.connection.write('GET k\r\n')
  const replies = []
  db.connect()
    .send(['GET', 'k'])
    .then((reply) => replies.push(reply))
  const { pass } = await syncing
  await idle()
  assert.deepEqual([writer.take(), writer.closes, reader.take(), replies], ['', [], '', []])
  await idle(pass())
  assert.deepEqual([writer.take(), writer.closes], ['+OK\r\n'.repeat(3), ['dropped']])
  assert.deepEqual([reader.take(), replies], ['$1\r\nv\r\n', ['v']])
  reader.connection.write('PING\r\n')
  assert.equal(reader.take(), '+PONG\r\n')
})

for (const [appendfsync, calls] of [
  ['everysec', ['append', 'append', 'sync']],
  ['no', ['append', 'append']],
]) {
  for (const apis of [['Date', 'setTimeout'], ['Date']]) {
    test(`appendfsync ${appendfsync}, ${apis.length > 1 ? 'with a timer' : 'where no timer fires'}`, async (t) => {
      t.mock.timers.enable({ apis })
      const { db, storage, run } = await stored({ config: { appendfsync } })
      await idle(run('SET a 1'))
      t.mock.timers.tick(999)
      if (apis.length > 1) await idle(run('SET b 1'))
      t.mock.timers.tick(1)
      await idle(apis.length > 1 || run('SET b 1'))
      assert.deepEqual(storage.calls, calls)
      await db.close()
    })
  }
}

test('appendonly no stores only snapshots: at save points, on flush and on close', async (t) => {
  t.mock.timers.enable({ apis: ['Date', 'setTimeout'] })
  const { db, storage, run, durable } = await stored({ config: { appendonly: 'no', save: '60 1 10 3' } })
  const after = async (seconds, ...lines) => {
    await idle(run(...lines))
    await idle(t.mock.timers.tick(seconds * 1000))
    return durable('n')
  }
  assert.equal(await after(59, 'INCR n'), null)
  assert.equal(await after(1), '1')
  assert.equal(await after(10, 'INCR n', 'INCR n', 'INCR n'), '4')
  run('INCR n')
  await db.flush()
  run('INCR n')
  await db.close()
  assert.equal(await durable('n'), '6')
  assert.deepEqual(storage.calls, [...Array(4).fill('replace'), 'close'])
})
