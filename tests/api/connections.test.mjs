import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, range, wire } from './helpers.mjs'

test('a connection has its own database, transaction and protocol', () => {
  const { db, run } = engine()
  const connection = db.connect()
  connection.batch([['HELLO', 3], ['SELECT', 1], ['MULTI'], ['HSET', 'h', 'f', 'v']])
  assert.equal(run('HSET h other 1'), 1)
  assert.deepEqual(connection.exec(['EXEC']), [1])
  assert.deepEqual(connection.exec(['HGETALL', 'h']), new Map([['f', 'v']]))
  assert.deepEqual(run('HGETALL h'), ['other', '1'])
})

test('send resolves with the reply, and rejects where exec throws', async () => {
  const connection = engine().db.connect()
  assert.deepEqual(await connection.send(['ECHO', 'a'], { as: 'bytes' }), Uint8Array.of(97))
  await assert.rejects(connection.send(['GET']), { name: 'ReplyError', code: 'ERR' })
  await assert.rejects(connection.send(['GET', null]), TypeError)
  assert.equal(await connection.send(['QUIT']), 'OK')
  assert.equal(connection.closed, true)
  await assert.rejects(connection.send(['PING']), /connection is closed/)
})

test('a connection needs the password unless it is trusted', () => {
  const { db } = engine({ config: { requirepass: 'secret' } })
  const connection = db.connect()
  assert.throws(() => connection.exec(['GET', 'k']), { code: 'NOAUTH' })
  assert.deepEqual(
    connection.batch([
      ['AUTH', 'secret'],
      ['GET', 'k'],
    ]),
    ['OK', null],
  )
  assert.equal(db.connect({ trusted: true }).exec(['GET', 'k']), null)
})

test('maxclients refuses a connection until another closes', () => {
  const { db } = engine({ config: { maxclients: 2 } })
  const connection = db.connect()
  assert.throws(() => db.connect(), /max number of clients/)
  connection.close()
  assert.equal(db.connect().exec(['PING']), 'PONG')
})

test('a raw connection closes once, after its last reply, and says why', async () => {
  const { db, run } = engine()
  const [quits, closes, remains] = range(3, () => wire(db))
  quits.connection.write('PING\r\nQUIT\r\nSET k v\r\n')
  quits.connection.write('SET k v\r\n')
  closes.connection.close()
  closes.connection.close()
  assert.deepEqual([quits.take(), run('GET k')], ['+PONG\r\n+OK\r\n', null])
  await db.close()
  assert.deepEqual(
    [quits.closes, closes.closes, remains.closes],
    [['dropped'], ['closed'], ['engine-closed']],
  )
})

test('SHUTDOWN drops the connections of a library engine, and keeps its data', () => {
  const { db, run } = engine()
  run('SET k v')
  const [sender, other] = range(2, () => wire(db))
  sender.connection.write('SHUTDOWN NOSAVE\r\n')
  assert.deepEqual([sender.closes, other.closes, run('GET k')], [['shutdown'], ['shutdown'], 'v'])
  assert.equal(run('CLIENT LIST').trim().split('\n').length, 1)
})

test('a paused raw connection stops working through a long pipeline until it resumes', () => {
  const { db } = engine()
  db.exec(['SET', 'k', 'x'.repeat(100_000)])
  const { connection, takeValues } = wire(db)
  connection.pause()
  connection.write('GET k\r\n'.repeat(100))
  const early = takeValues().length
  assert.ok(early > 0 && early < 20, `${early} replies`)
  connection.resume()
  assert.equal(early + takeValues().length, 100)
})

test('listeners may call back in, and every listener sees the writes in order', () => {
  const { db, run } = engine()
  const seen = []
  db.onWrite(([[, key]]) => key.length < 3 && db.exec(['SET', `${key}+`, 'x'.repeat(1_000_000)]))
  db.onWrite(([[, key]]) => seen.push(key))
  assert.deepEqual(
    db.batch([
      ['SET', 'a', 1],
      ['SET', 'b', 1],
      ['GET', 'a'],
    ]),
    ['OK', 'OK', '1'],
  )
  assert.deepEqual(seen, ['a', 'b', 'a+', 'b+', 'a++', 'b++'])
  assert.equal(run('DBSIZE'), 6)
})

test('a raw client that answers each reply with a request does not grow the stack', () => {
  const { db, run } = engine()
  let left = 30_000
  const connection = db.connectRaw({ onData: () => --left > 0 && connection.write('INCR n\r\n') })
  connection.write('INCR n\r\n')
  assert.equal(run('GET n'), '30000')
})

test('a listener that throws is reported, and harms nothing else', (t) => {
  const report = t.mock.method(console, 'error', () => {})
  const { db, run } = engine()
  const failure = new Error('mine')
  const seen = []
  db.onWrite(() => {
    throw failure
  })
  db.onWrite((commands) => seen.push(commands))
  assert.equal(run('SET k v'), 'OK')
  assert.deepEqual(seen, [[['SET', 'k', 'v']]])
  assert.equal(report.mock.calls[0].arguments[1], failure)
})

test('a listener may close the engine', () => {
  const { db, run } = engine()
  db.onWrite(() => db.close())
  assert.equal(run('SET k v PX 10'), 'OK')
  assert.throws(() => run('GET k'), /engine is closed/)
})
