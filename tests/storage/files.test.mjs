import assert from 'node:assert/strict'
import { once } from 'node:events'
import { chmodSync, copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { fileStorage } from 'redlet/node'
import { range } from '../api/helpers.mjs'
import { scratchDir } from '../support/package.mjs'
import { RespClient } from '../support/resp-client.mjs'
import { serveDir } from './helpers.mjs'

const open = (dir) => Redlet.create({ storage: fileStorage(dir) })

async function storedValue(dir, key) {
  const db = await open(dir)
  const value = db.exec(['GET', key])
  await db.close()
  return value
}

for (const [kind, below] of [
  ['a new directory', 'a/b'],
  ['a path too long for a socket', 'long'.repeat(50)],
]) {
  test(`in ${kind}, one engine at a time has the store, and leaves one file`, async () => {
    const dir = join(scratchDir(), below)
    const storage = fileStorage(dir)
    const db = await Redlet.create({ storage })
    await assert.rejects(open(dir), /is in use by another process or engine/)
    await assert.rejects(Redlet.create({ storage }), /is in use/)
    db.exec(['SET', 'k', 'v'.repeat(3_000_000)])
    await db.close()
    assert.equal((await storedValue(dir, 'k')).length, 3_000_000)
    assert.deepEqual(readdirSync(dir), ['redlet.store'])
  })
}

test('of engines that start together, exactly one gets the store', async () => {
  const dir = scratchDir()
  for (let round = 0; round < 10; round++) {
    const outcomes = await Promise.allSettled(range(5, () => open(dir)))
    const winners = outcomes.filter(({ value }) => value)
    assert.equal(winners.length, 1)
    await winners[0].value.close()
  }
})

test('a second process is refused while the first lives, even stopped, and not once it is killed', async (t) => {
  const dir = scratchDir()
  const first = await serveDir(t, dir)
  first.child.kill('SIGSTOP')
  await assert.rejects(serveDir(t, dir), /Exit code 1: redlet: The store in .* is in use/)
  first.child.kill('SIGKILL')
  await first.exit
  await (await open(dir)).close()
  assert.deepEqual(readdirSync(dir), ['redlet.store'])
})

test('compaction keeps the permissions of the file', async () => {
  const dir = scratchDir()
  const db = await open(dir)
  chmodSync(join(dir, 'redlet.store'), 0o600)
  await db.connect().send(['SAVE'])
  await db.close()
  assert.equal(statSync(join(dir, 'redlet.store')).mode & 0o777, 0o600)
})

test('a damaged or emptied store, or a damaged dump.rdb, stops the server and stays as it is', async (t) => {
  for (const [name, bytes, message] of [
    ['redlet.store', 'REDLETDB and then nonsense', /damaged at byte 0/],
    ['redlet.store', '', /redlet\.store is empty/],
    ['dump.rdb', 'REDIS0011 and then nonsense', /Cannot load the snapshot/],
  ]) {
    const dir = scratchDir()
    writeFileSync(join(dir, name), bytes)
    await assert.rejects(serveDir(t, dir), message)
    assert.deepEqual([readdirSync(dir), readFileSync(join(dir, name), 'latin1')], [[name], bytes])
  }
})

test("redlet serve starts once from Redis's dump.rdb, and never changes it", async (t) => {
  const dir = scratchDir()
  const original = new URL('fixtures/redis-dump.rdb', import.meta.url)
  copyFileSync(original, join(dir, 'dump.rdb'))
  for (const expected of ['from redis!', 'from redis!!']) {
    const { client, exit } = await serveDir(t, dir, '--appendonly yes')
    await client.call('APPEND', 'greeting', '!')
    assert.equal((await client.call('GET', 'greeting')).text, expected)
    await assert.rejects(client.call('SHUTDOWN', 'SAVE'), /closed the connection/)
    assert.deepEqual(await exit, [0, null])
  }
  assert.deepEqual(readFileSync(join(dir, 'dump.rdb')), readFileSync(original))
})

for (const ending of ['SIGINT', 'SIGTERM', 'SHUTDOWN']) {
  test(`redlet serve stores everything on ${ending}`, async (t) => {
    const dir = scratchDir()
    // With no log, nothing but the ending can have stored it.
    const { child, client, exit } = await serveDir(t, dir, '--appendonly no')
    await client.call('SET', 'k', 'v')
    if (ending === 'SHUTDOWN') await assert.rejects(client.call(ending), /closed the connection/)
    else child.kill(ending)
    assert.deepEqual(await exit, [0, null])
    assert.deepEqual(readdirSync(dir), ['redlet.store'])
    assert.equal(await storedValue(dir, 'k'), 'v')
  })
}

test('a client that has finished sending still gets its held replies', async (t) => {
  const { port } = await serveDir(t, scratchDir(), '--appendfsync always')
  const socket = connect(port, '127.0.0.1')
  await once(socket, 'connect')
  assert.equal(await text(socket.end('SET k v\r\nGET k\r\n')), '+OK\r\n$1\r\nv\r\n')
})

test('when the file can grow no more, writes are refused, and all that was acknowledged is kept', async (t) => {
  const dir = scratchDir()
  const server = await serveDir(t, dir, '--appendfsync always', { shellPrefix: 'ulimit -f 64' })
  const noise = () => range(200, () => Math.random().toString(36)).join('')
  let acknowledged = 0
  let reply
  for (; acknowledged < 1000; acknowledged++) {
    reply = await server.client.call('RPUSH', 'list', noise())
    if (reply.text !== String(acknowledged + 1)) break
  }
  assert.match(reply.text, /^MISCONF .*EFBIG/)
  const other = await RespClient.connect(server.port)
  assert.match((await other.call('SET', 'k', 'v')).text, /^MISCONF .*EFBIG/)
  server.child.kill('SIGKILL')
  await server.exit
  assert.match(server.output.stderr, /writes are refused.*EFBIG/)

  const restarted = await serveDir(t, dir)
  assert.ok(acknowledged > 5)
  assert.equal((await restarted.client.call('LLEN', 'list')).text, String(acknowledged))
})
