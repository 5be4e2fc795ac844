import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, range, runScript, START, wire } from './helpers.mjs'

test('exec of a command that would wait points to send, and waits for nothing', () => {
  const { run } = engine()
  assert.throws(() => run('BLPOP q 0'), /connect\(\)\.send/)
  assert.equal(run('RPUSH q a'), 1)
  assert.deepEqual(run('BLPOP q 0'), ['q', 'a'])
})

test('sends take their turn behind one that waits, with the arguments that they were given', async () => {
  const { db, run } = engine()
  const connection = db.connect()
  const reused = Uint8Array.of(97)
  const commands = [
    ['BLPOP', 'q', 0],
    ['SET', 'k', reused],
    ['BLPOP', 'q', 0],
    ['GET', 'k'],
  ]
  const replies = Promise.all(commands.map((command) => connection.send(command)))
  reused[0] = 98
  assert.throws(() => connection.exec(['PING']), /waiting for a reply/)
  assert.equal(run('GET k'), null)
  run('RPUSH q 1')
  assert.equal(run('GET k'), 'a')
  run('RPUSH q 2')
  assert.deepEqual(await replies, [['q', '1'], 'OK', ['q', '2'], 'a'])
})

test('closing rejects the sends that wait, and they take nothing', async () => {
  const { db, run } = engine()
  const [closed, killed, orphaned] = range(3, () => db.connect())
  const id = killed.exec(['CLIENT', 'ID'])
  const sends = [
    closed.send(['BLPOP', 'q', 0]),
    closed.send(['SET', 'k', 'v']),
    killed.send(['BLPOP', 'q', 0]),
  ]
  const last = assert.rejects(orphaned.send(['BLPOP', 'other', 0]), /engine is closed/)
  closed.close()
  run(`CLIENT KILL ID ${id}`)
  await Promise.all(sends.map((send) => assert.rejects(send, /connection is closed/)))
  assert.deepEqual([run('RPUSH q a'), run('LLEN q'), run('GET k')], [1, 1, null])
  await db.close()
  await last
})

test('a raw client runs the rest of its pipeline when it stops waiting', () => {
  const { db, clock } = engine()
  const { connection, take } = wire(db)
  connection.write('BLPOP q 1\r\nPING\r\n')
  assert.equal(take(), '')
  clock.advance(1000)
  assert.equal(take(), '*-1\r\n+PONG\r\n')
})

test('one advance fires expiries and timeouts in order, each at its own time', () => {
  const { db, clock, run } = engine({ config: { 'notify-keyspace-events': 'Ex' } })
  const log = []
  const note = (what) => log.push([what, Math.floor((clock.now() - START) / 1000)])
  const subscriber = db.connect()
  subscriber.exec(['SUBSCRIBE', '__keyevent@0__:expired'])
  subscriber.onPush(([, , key]) => note(key))
  db.connectRaw({ onData: () => note('timeout') }).write('BLPOP q 20\r\n')
  run('SET late v EX 30')
  run('SET early v EX 10')
  clock.advance(3_600_000)
  assert.deepEqual(log, [
    ['early', 10],
    ['timeout', 20],
    ['late', 30],
  ])
})

test('SUBSCRIBE returns its last confirmation, and onPush gets the others and the messages', () => {
  const { db, run } = engine()
  for (const protocol of [2, 3]) {
    const connection = db.connect()
    const pushes = []
    const stop = connection.onPush((push) => pushes.push(push))
    connection.exec(['HELLO', protocol])
    assert.deepEqual(connection.exec(['SUBSCRIBE', 'a', 'b']), ['subscribe', 'b', 2])
    run('PUBLISH b heard')
    stop()
    run('PUBLISH b unheard')
    assert.deepEqual(pushes, [
      ['subscribe', 'a', 1],
      ['message', 'b', 'heard'],
    ])
    connection.close()
  }
})

test('only a send with a timeout keeps the process alive', async () => {
  const printed = await runScript(`
    import { Redlet } from 'redlet'
    const db = new Redlet()
    db.exec(['SET', 'k', 'v', 'EX', 3600])
    db.connect().send(['BLPOP', 'never', 0])
    const served = db.connect().send(['BLPOP', 'q', 3600])
    console.log(await db.connect().send(['BLPOP', 'empty', 0.05]))
    db.exec(['RPUSH', 'q', 'a'])
    console.log((await served).join())
  `)
  assert.equal(printed, 'null\nq,a')
})

test('a long script finishes under a ManualClock that nobody advances', async () => {
  const script = 'local n = 0 for i = 1, 3e6 do n = n + 1 end return n'
  assert.equal(await engine().db.connect().send(['EVAL', script, 0]), 3e6)
})
