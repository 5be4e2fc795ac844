import assert from 'node:assert/strict'
import { once } from 'node:events'
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { connect, Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { Redlet } from 'redlet'
import { serve } from 'redlet/node'
import { RespClient } from '../support/resp-client.mjs'
import { info } from './helpers.mjs'

async function start(t, options) {
  const db = new Redlet()
  const server = await serve(db, options)
  t.after(() => server.close())
  return { db, server }
}

/** Sends bytes, and returns all that comes back before the server hangs up. */
async function untilHangUp({ port }, request) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1')
  if (request) socket.write(request)
  return (await socket.toArray()).join('')
}

/** The traffic stays on loopback: only the address that the server sees is changed. */
function pretendPeerIs(t, address) {
  const { emit } = Server.prototype
  t.mock.method(Server.prototype, 'emit', function (event, socket) {
    if (event === 'connection') Object.defineProperty(socket, 'remoteAddress', { value: address() })
    return emit.call(this, event, socket)
  })
}

async function until(condition) {
  while (!condition()) await sleep(5)
}

test('serve listens on a free loopback port, for a real client', async (t) => {
  const { db, server } = await start(t)
  assert.equal(server.url, `redis://127.0.0.1:${server.port}`)
  const redis = new Redis(server.url)
  t.after(() => redis.disconnect())
  assert.equal(await redis.set('k', 'v'), 'OK')
  assert.equal(db.exec(['GET', 'k']), 'v')
  assert.match(await redis.client('INFO'), new RegExp(`addr=127.0.0.1:\\d+ laddr=127.0.0.1:${server.port} `))
  await assert.rejects(serve(db, { port: server.port }), { code: 'EADDRINUSE' })
})

test('serve listens on a Unix socket, and close ends its clients but not the engine', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'redlet-'))
  t.after(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'socket')
  const { db, server } = await start(t, { path })
  const client = await RespClient.connect(path)
  assert.equal((await client.call('PING')).text, 'PONG')
  await Promise.all([server.close(), once(client.socket, 'close')])
  assert.deepEqual([existsSync(path), await server.stopped], [false, 'closed'])
  await until(() => info(db, 'connected_clients') === '1')
})

test('QUIT, a protocol error, HTTP and maxclients each end a connection', async (t) => {
  const { db, server } = await start(t)
  assert.equal(await untilHangUp(server, 'PING\r\nQUIT\r\nPING\r\n'), '+PONG\r\n+OK\r\n')
  assert.equal(await untilHangUp(server, '*x\r\n'), '-ERR Protocol error: invalid multibulk length\r\n')
  await untilHangUp(server, 'POST / HTTP/1.1\r\nHost: localhost\r\n\r\nSET k v\r\n')
  assert.equal(db.exec(['GET', 'k']), null)
  db.exec(['CONFIG', 'SET', 'maxclients', 1])
  assert.equal(await untilHangUp(server), '-ERR max number of clients reached\r\n')
})

test('a client from beyond loopback is refused until a password is set', async (t) => {
  const { db, server } = await start(t)
  pretendPeerIs(t, () => '192.0.2.1')
  assert.match(await untilHangUp(server), /^-DENIED .*password/)
  db.exec(['CONFIG', 'SET', 'requirepass', 'secret'])
  assert.match(
    await untilHangUp(server, 'GET k\r\nAUTH secret\r\nQUIT\r\n'),
    /^-NOAUTH .*\r\n\+OK\r\n\+OK\r\n$/,
  )
})

test('a client that does not read holds up its own pipeline, and loses nothing', async (t) => {
  const { db, server } = await start(t)
  const [size, count] = [500_000, 200]
  db.exec(['SET', 'k', 'x'.repeat(size)])
  const socket = connect(server.port, '127.0.0.1').pause()
  socket.write(`${'GET k\r\n'.repeat(count)}QUIT\r\n`)
  const served = () => Number(info(db, 'keyspace_hits'))
  await until(() => served() > 0)
  await sleep(50)
  assert.ok(served() < count / 2, `${served()} served`)
  let received = 0
  for await (const chunk of socket) received += chunk.length
  assert.equal(received, count * (`$${size}\r\n\r\n`.length + size) + '+OK\r\n'.length)
})

test('a subscriber that does not read is dropped', async (t) => {
  const { db, server } = await start(t)
  const subscriber = await RespClient.connect(server.port)
  t.after(() => subscriber.close())
  await subscriber.call('SUBSCRIBE', 'news')
  subscriber.socket.pause()
  const message = new Uint8Array(1 << 20)
  for (let i = 0; i < 64; i++) db.exec(['PUBLISH', 'news', message])
  await until(() => db.exec(['PUBLISH', 'news', 'anyone?']) === 0)
  assert.equal(info(db, 'connected_clients'), '1')
})

test('what counts as loopback, and a password that is taken away again', async (t) => {
  const { db, server } = await start(t)
  let address
  pretendPeerIs(t, () => address)
  for (address of ['127.9.9.9', '::1', '::ffff:127.0.0.1']) {
    assert.equal(await untilHangUp(server, 'QUIT\r\n'), '+OK\r\n', address)
  }
  db.exec(['ACL', 'SETUSER', 'default', '>secret'])
  db.exec(['ACL', 'SETUSER', 'default', 'nopass'])
  db.exec(['ACL', 'SETUSER', 'other', 'on', '>secret'])
  for (address of ['::ffff:192.0.2.1', '2001:db8::1', '192.0.2.127', undefined]) {
    assert.match(await untilHangUp(server), /^-DENIED /, address)
  }
})

test('no HTTP method gets a command in its body run', async (t) => {
  const { db, server } = await start(t)
  for (const method of ['GET', 'PUT', 'OPTIONS', 'post']) {
    await untilHangUp(server, `${method} / HTTP/1.1\r\nhost: localhost\r\n\r\nSET k v\r\n`)
  }
  assert.equal(db.exec(['DBSIZE']), 0)
})

test('no command chooses a file', async (t) => {
  const { server } = await start(t)
  const folder = mkdtempSync(join(tmpdir(), 'redlet-'))
  t.after(() => rmSync(folder, { recursive: true }))
  const client = await RespClient.connect(server.port)
  t.after(() => client.close())
  const file = join(folder, 'file')
  const options = [
    'dbfilename',
    'appendfilename',
    'appenddirname',
    'aclfile',
    'logfile',
    'pidfile',
    'unixsocket',
  ]
  const calls = [
    ['CONFIG', 'SET', 'enable-protected-configs', 'yes'],
    ['CONFIG', 'SET', 'dir', folder],
    ...options.map((option) => ['CONFIG', 'SET', option, file]),
    ['CONFIG', 'REWRITE'],
    ['ACL', 'SAVE'],
    ['MODULE', 'LOAD', file],
    ...['dofile', 'loadfile', 'io.open', 'os.remove'].map((name) => ['EVAL', `${name}(ARGV[1])`, '0', file]),
  ]
  for (const call of calls) assert.equal((await client.call(...call)).type, '-', call.join(' '))
  assert.deepEqual(readdirSync(folder), [])
})
