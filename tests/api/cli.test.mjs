import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { test } from 'node:test'
import { RespClient } from '../support/resp-client.mjs'
import { root } from './helpers.mjs'

const cli = join(root, 'pkg', 'cli.js')

async function startServer(t, ...flags) {
  const child = spawn(process.execPath, [cli, 'serve', '--port', '0', ...flags], {
    stdio: ['ignore', 'pipe', 2],
  })
  t.after(() => child.kill('SIGKILL'))
  const exit = once(child, 'exit')
  const [greeting] = await Promise.race([once(child.stdout, 'data'), exit])
  const [, port] = /redis:\/\/127\.0\.0\.1:(\d+)/.exec(greeting)
  return { child, exit, client: await RespClient.connect(Number(port)) }
}

test('redlet serve takes settings as redis-server does, and SHUTDOWN ends it', async (t) => {
  const { client, exit } = await startServer(t, '--maxmemory', '1mb', '--maxclients=7', '--save', '')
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
    const result = spawnSync(process.execPath, [cli, ...words.split(' ')], {
      encoding: 'utf8',
      timeout: 60_000,
    })
    assert.match(status === 0 ? result.stdout : result.stderr, message)
    assert.equal(result.status, status)
  }
})
