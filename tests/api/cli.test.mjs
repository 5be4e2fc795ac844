import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runCli, startServer } from '../support/processes.mjs'

test('redlet serve takes settings as redis-server does, and SHUTDOWN ends it', async (t) => {
  const { client, exit } = await startServer(t, ['--maxmemory', '1mb', '--maxclients=7', '--save', ''])
  const setting = async (name) => (await client.call('CONFIG', 'GET', name)).items[1].text
  assert.deepEqual(await Promise.all(['maxmemory', 'maxclients', 'save'].map(setting)), ['1048576', '7', ''])
  await assert.rejects(client.call('SHUTDOWN', 'NOSAVE'), /closed the connection/)
  assert.deepEqual(await exit, [0, null])
})

for (const signal of ['SIGINT', 'SIGTERM']) {
  test(`redlet serve ends cleanly on ${signal}, with a client connected`, async (t) => {
    const { child, client, exit } = await startServer(t)
    await client.call('SET', 'k', 'v', 'EX', 3600)
    child.kill(signal)
    assert.deepEqual(await exit, [0, null])
  })
}

test('a mistake on the command line is named', () => {
  for (const [words, status, message] of [
    ['serve --port 70000', 2, /--port must be/],
    ['serve --port', 2, /--port needs a value/],
    ['serve redis.conf', 2, /expected a --flag/],
    ['serve --port 0 --nonsense 1', 1, /nonsense/],
    ['--help', 0, /^Usage: redlet/],
  ]) {
    const result = runCli(words)
    assert.match(status === 0 ? result.stdout : result.stderr, message)
    assert.equal(result.status, status)
  }
})
