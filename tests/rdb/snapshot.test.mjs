import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { engine, START } from '../api/helpers.mjs'
import { callerOf, contents, EVERYTHING, fill, LIBRARY, readKey } from './data.mjs'

async function filled(options) {
  const made = engine(options)
  const call = callerOf(made.db)
  await fill(call, EVERYTHING)
  return { ...made, call }
}

test('a snapshot, a clone and DEBUG RELOAD each keep everything', async () => {
  const { db, clock, call, run } = await filled({ config: { 'enable-debug-command': 'yes' } })
  const before = await contents(call)
  const order = (copy) => ['KEYS *', 'SMEMBERS set', 'HGETALL ttls'].map((line) => copy.exec(line.split(' ')))
  const [orderBefore, copies] = [order(db), [new Redlet({ clock, snapshot: db.snapshot() }), db.clone()]]
  assert.equal(run('DEBUG RELOAD'), 'OK')
  for (const copy of [...copies, db]) {
    assert.deepEqual(await contents(callerOf(copy)), before)
    assert.deepEqual(order(copy), orderBefore)
  }
})

test('a clone has the same config, clock and scripts, and a life of its own', () => {
  const { db, clock, run } = engine({ config: { databases: 20 } })
  run('CONFIG SET maxmemory 50mb notify-keyspace-events KEA')
  run('SET k original PX 100')
  run('HSETEX h PX 100 FIELDS 1 f v')
  const sha = db.exec(['SCRIPT', 'LOAD', 'return 7'])
  const writes = []
  db.onWrite((effect) => writes.push(effect))
  const copy = db.clone()
  assert.deepEqual(copy.exec(['CONFIG', 'GET', '*']), run('CONFIG GET *'))
  assert.equal(copy.clone().exec(['EVALSHA', sha, 0]), 7)
  copy.exec(['APPEND', 'k', '!'])
  assert.deepEqual([run('GET k'), copy.exec(['GET', 'k']), writes], ['original', 'original!', []])
  clock.advance(100)
  assert.equal(copy.exec(['DBSIZE']), 0)
  assert.deepEqual(new Redlet({ snapshot: db.snapshot() }).exec(['SCRIPT', 'EXISTS', sha]), [0])
})

test('what expired while it lay in a snapshot is gone', () => {
  const { db, run } = engine()
  run('SET short v PX 10')
  run('SET long v PX 1000')
  run('HSET h stays 1')
  run('HSETEX h PX 10 FIELDS 1 goes 2')
  const later = new Redlet({ snapshot: db.snapshot(), clock: { now: () => START + 500 } })
  assert.deepEqual(later.batch([['DBSIZE'], ['PTTL', 'long'], ['HKEYS', 'h']]), [2, 500, ['stays']])
})

test('the option snapshot takes any view of bytes, and nothing else', () => {
  const { db, run } = engine()
  run('SET k v')
  const padded = Uint8Array.of(0, ...db.snapshot(), 0)
  assert.equal(new Redlet({ snapshot: padded.subarray(1, -1) }).exec(['GET', 'k']), 'v')
  assert.throws(() => new Redlet({ snapshot: 'dump.rdb' }), /TypeError: The option "snapshot"/)
})

test('no snapshot shows half of a busy script', async () => {
  const db = new Redlet({ tick: 'manual', config: { 'busy-reply-threshold': 1 } })
  const reply = db.connect().send(['EVAL', 'while true do end', 0])
  assert.throws(() => db.snapshot(), /BUSY/)
  assert.throws(() => db.clone(), /BUSY/)
  db.exec(['SCRIPT', 'KILL'])
  await assert.rejects(reply, /killed/)
  assert.ok(db.snapshot().length > 0)
})

const RENAME = `
  if ARGV[1] == 'NX' and redis.call('EXISTS', KEYS[2]) == 1 then return 0 end
  local value, ttl = redis.call('DUMP', KEYS[1]), redis.call('PTTL', KEYS[1])
  redis.call('DEL', KEYS[1], KEYS[2])
  redis.call('RESTORE', KEYS[2], math.max(ttl, 0), value)
  return 1`

test('a rename written in Lua keeps the value and the TTL of every type', async () => {
  const { call } = await filled()
  for (const [index, key] of (await call('KEYS', '*')).entries()) {
    for (const ttl of [0, 5000 + index]) {
      await (ttl ? call('PEXPIRE', key, ttl) : call('PERSIST', key))
      const { encoding, ...expected } = await readKey(call, key)
      const assertIsUnder = async (name) =>
        assert.deepEqual({ ...(await readKey(call, name)), encoding }, { ...expected, encoding })
      await call('SET', 'target', 'taken', 'EX', 1)
      assert.equal(await call('EVAL', RENAME, 2, key, 'target', 'NX'), '0')
      assert.equal(await call('GET', 'target'), 'taken')
      assert.equal(await call('EVAL', RENAME, 2, key, 'target'), '1')
      assert.equal(await call('EXISTS', key), '0')
      await assertIsUnder('target')
      assert.equal(await call('EVAL', RENAME, 2, 'target', key, 'NX'), '1')
      await assertIsUnder(key)
    }
  }
})

test('the effects of RESTORE and FUNCTION RESTORE replay at a later time', () => {
  const { db, run } = engine()
  run('RPUSH list a b')
  db.exec(['FUNCTION', 'LOAD', LIBRARY])
  const [list, libraries] = db.batch(
    [
      ['DUMP', 'list'],
      ['FUNCTION', 'DUMP'],
    ],
    { as: 'bytes' },
  )
  const replica = new Redlet({ clock: { now: () => START + 400 } })
  db.onWrite((effect) => replica.batch(effect))
  db.exec(['RESTORE', 'relative', 1000, list, 'IDLETIME', 5])
  db.exec(['RESTORE', 'absolute', START + 2000, list, 'ABSTTL'])
  db.exec(['RESTORE', 'lasting', 0, list])
  db.exec(['RESTORE', 'past', 0, list])
  db.exec(['RESTORE', 'past', 1, list, 'ABSTTL', 'REPLACE'])
  db.exec(['FUNCTION', 'RESTORE', libraries, 'FLUSH'])
  const ttls = ['relative', 'absolute', 'lasting', 'past'].map((key) => replica.exec(['PTTL', key]))
  assert.deepEqual(ttls, [600, 1600, -1, -2])
  assert.equal(replica.exec(['FCALL', 'hello', 0]), 'hi')
})

test('with no storage, all that promises durability says so', () => {
  const { run } = engine()
  for (const command of ['SAVE', 'BGSAVE', 'BGSAVE SCHEDULE', 'BGREWRITEAOF', 'SHUTDOWN SAVE']) {
    assert.throws(() => run(command), /needs storage, and this engine has none/)
  }
  assert.throws(() => run('WAITAOF 1 0 0'), /appendonly is disabled/)
  assert.equal(run('LASTSAVE'), START / 1000)
  for (const config of [{ appendonly: 'yes' }, { save: '60 1' }]) {
    assert.throws(() => new Redlet({ config }), /storage/)
    assert.throws(() => engine().db.exec(['CONFIG', 'SET', ...Object.entries(config)[0]]), /no storage/)
  }
})
