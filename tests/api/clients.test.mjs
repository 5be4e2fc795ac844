// What Redis cannot judge: how logins, pauses and limits meet the JavaScript API.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { setImmediate as turn } from 'node:timers/promises'
import { ManualClock, Redlet } from 'redlet'
import { serve } from 'redlet/node'
import { RespClient } from '../support/resp-client.mjs'

/** A raw connection that has sent `request`, and keeps what it receives. */
function wireTo(db, request) {
  const received = []
  const wire = db.connectRaw({ onData: (bytes) => received.push(Buffer.from(bytes).toString()) })
  wire.write(request)
  return Object.assign(wire, { received })
}

test('only trusted connections skip AUTH, also after RESET', () => {
  const db = new Redlet({ config: { requirepass: 'secret' } })
  assert.equal(db.exec(['RESET']), 'RESET')
  assert.equal(db.exec(['PING']), 'PONG')
  assert.equal(db.connect({ trusted: true }).exec(['PING']), 'PONG')
  const stranger = db.connect()
  assert.throws(() => stranger.exec(['PING']), { code: 'NOAUTH' })
  assert.equal(stranger.exec(['AUTH', 'secret']), 'OK')
  assert.equal(stranger.exec(['PING']), 'PONG')
})

test('a stranger cannot make the engine hold much input', () => {
  const db = new Redlet({ config: { requirepass: 'secret' } })
  db.exec(['CLIENT', 'PAUSE', 60_000])
  const stranger = wireTo(db, 'AUTH guess\r\n')
  stranger.write('PING\r\n'.repeat(100_000))
  assert.equal(stranger.closed, false)
  stranger.write('PING\r\n'.repeat(100_000))
  assert.equal(stranger.closed, true)
})

test('a failed AUTH in a pipeline gets its reply', () => {
  const { received } = wireTo(new Redlet(), 'PING\r\nAUTH nobody x\r\nPING\r\n')
  assert.match(received.join(''), /^\+PONG\r\n-WRONGPASS .*\r\n\+PONG\r\n$/)
})

test('a second STORE does not get past key permissions', () => {
  const db = new Redlet()
  db.exec(['GEOADD', 'own:places', 0, 0, 'here'])
  db.exec(['ACL', 'SETUSER', 'ann', 'on', 'nopass', '+@all', '~own:*'])
  db.exec(['AUTH', 'ann', 'any'])
  const search = ['GEORADIUS', 'own:places', 0, 0, 1, 'km', 'STORE', 'own:near']
  assert.equal(db.exec(search), 1)
  assert.throws(() => db.exec([...search, 'STORE', 'other']), { code: 'NOPERM' })
})

test('lowering maxmemory evicts without waiting for another command', () => {
  const db = new Redlet({ config: { 'maxmemory-policy': 'allkeys-lru' } })
  db.exec(['SET', 'k', 'v'])
  const effects = []
  db.onWrite((commands) => effects.push(...commands))
  db.exec(['CONFIG', 'SET', 'maxmemory', 1])
  assert.deepEqual(effects, [['DEL', 'k']])
})

test('a tracking client hears of an eviction before the reply that caused it', () => {
  const db = new Redlet({ config: { maxmemory: '4mb', 'maxmemory-policy': 'volatile-random' } })
  const wire = wireTo(db, 'HELLO 3\r\nCLIENT TRACKING on\r\nSETEX k 100 v\r\nGET k\r\n')
  for (const key of ['a', 'b']) wire.write(`SETRANGE ${key} 2200000 x\r\n`)
  wire.write('PING\r\n')
  assert.equal(wire.received.at(-1), '>2\r\n$10\r\ninvalidate\r\n*1\r\n$1\r\nk\r\n+PONG\r\n')
})

test('ACL GENPASS does not follow the seed', () => {
  const [first, second] = [1, 1].map((seed) => new Redlet({ seed }).exec(['ACL', 'GENPASS']))
  assert.match(first, /^[0-9a-f]{64}$/)
  assert.notEqual(first, second)
  assert.match(new Redlet().exec(['ACL', 'GENPASS', 5]), /^[0-9a-f]{2}$/)
})

test('ACL GENPASS fails where the host has no secure generator', (t) => {
  t.mock.method(crypto, 'getRandomValues', () => assert.fail('forbidden here'))
  assert.throws(() => new Redlet().exec(['ACL', 'GENPASS']), /needs secure random numbers/)
})

test('a pause makes send wait and exec fail, until its time or UNPAUSE', async () => {
  const clock = new ManualClock()
  const db = new Redlet({ clock })
  const client = db.connect()
  db.exec(['CLIENT', 'PAUSE', 1000])
  const first = client.send(['INCR', 'n'])
  assert.throws(() => db.exec(['GET', 'n']), /clients are paused/)
  clock.advance(1000)
  assert.equal(await first, 1)

  db.exec(['CLIENT', 'PAUSE', 1000])
  const second = client.send(['INCR', 'n'])
  assert.equal(db.exec(['CLIENT', 'UNPAUSE']), 'OK')
  assert.equal(await second, 2)
})

test('a pause hides expired keys without removing them', () => {
  const clock = new ManualClock()
  const db = new Redlet({ clock })
  db.batch([
    ['SADD', 's', 'a'],
    ['PEXPIRE', 's', 10],
    ['CLIENT', 'PAUSE', 1000, 'WRITE'],
  ])
  clock.advance(20)
  assert.deepEqual(db.batch([['RANDOMKEY'], ['SUNION', 's'], ['DBSIZE']]), [null, [], 1])
  clock.advance(1000)
  assert.equal(db.exec(['DBSIZE']), 0)
})

test('EXEC gives a reply for each command, CLIENT REPLY SKIP included', () => {
  const replies = new Redlet().batch([['MULTI'], ['CLIENT', 'REPLY', 'SKIP'], ['EXEC'], ['PING'], ['PING']])
  assert.deepEqual(replies, ['OK', 'QUEUED', ['OK'], null, 'PONG'])
})

test('timeout drops wire clients that are idle, and no others', () => {
  const clock = new ManualClock(0)
  const db = new Redlet({ clock, config: { timeout: 10 } })
  const requests = ['PING\r\n', 'PING\r\n', 'SUBSCRIBE news\r\n', 'BLPOP q 15\r\n']
  const clients = [...requests.map((request) => wireTo(db, request)), db.connect()]
  const closedAfter = (ms) => {
    clock.advance(ms)
    return clients.map((client) => client.closed)
  }
  assert.deepEqual(closedAfter(10_000), [false, false, false, false, false])
  clients[1].write('PING\r\n')
  assert.deepEqual(closedAfter(1000), [true, false, false, false, false])
  assert.deepEqual(closedAfter(10_000), [true, true, false, false, false])
  assert.deepEqual(closedAfter(5000), [true, true, false, true, false])
})

test('a backlog counts against the hard limit at once, and the soft one if it lasts', () => {
  const clock = new ManualClock(0)
  const db = new Redlet({ clock, config: { 'client-output-buffer-limit': 'pubsub 10000 1000 5' } })
  const [full, slow, recovering] = [9990, 2000, 2000].map((backlog) => {
    const wire = wireTo(db, 'SUBSCRIBE news\r\n')
    wire.setBacklog(backlog)
    return wire
  })
  db.exec(['PUBLISH', 'news', 'hello'])
  assert.deepEqual([full.closed, full.received.length, slow.received.length], [true, 1, 2])
  clock.advance(5000)
  assert.equal(slow.closed, false)
  recovering.setBacklog(0)
  clock.advance(1000)
  assert.deepEqual([slow.closed, recovering.closed], [true, false])
  assert.throws(() => recovering.setBacklog(-1), TypeError)
})

test('serve drops a subscriber that does not read, and keeps one that does', async (t) => {
  const db = new Redlet({ config: { 'client-output-buffer-limit': 'pubsub 4mb 0 0' } })
  const server = await serve(db)
  t.after(() => server.close())
  const [stuck, reader] = [await RespClient.connect(server.port), await RespClient.connect(server.port)]
  t.after(() => stuck.close())
  await Promise.all([stuck.call('SUBSCRIBE', 'news'), reader.call('SUBSCRIBE', 'news')])
  stuck.socket.pause()
  let receivers = 2
  for (let sent = 0; sent < 4000 && receivers === 2; sent++) {
    receivers = db.exec(['PUBLISH', 'news', 'x'.repeat(16_000)])
    await Promise.all([once(reader.socket, 'data'), turn()])
  }
  assert.equal(receivers, 1)
})
