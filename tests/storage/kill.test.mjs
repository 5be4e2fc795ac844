// 200 kills at random moments, half of a server and half of a library's process. KILLS=2000 makes more.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { scratchDir } from '../support/package.mjs'
import { startNode } from '../support/processes.mjs'
import { config, expectedAfter, transaction } from './fixtures/workload.mjs'
import { serveDir } from './helpers.mjs'

const KILLS = Number(process.env.KILLS ?? 200)
const LONGEST_RUN_MS = 40

async function kill({ child, exit }) {
  await sleep(Math.random() * LONGEST_RUN_MS)
  child.kill('SIGKILL')
  assert.deepEqual(await exit, [null, 'SIGKILL'])
}

/** `live` starts on a directory, writes, is killed, and gives the state that it found and the last count acknowledged. */
async function survives(t, live) {
  const dir = scratchDir()
  let acknowledged = 0
  let inCompaction = 0
  // One more start than kills, to see what the last kill left.
  for (let start = 0; start <= KILLS / 2; start++) {
    const { found, last } = await live(t, dir)
    assert.ok(found.count >= acknowledged, `${acknowledged} were acknowledged, and ${found.count} are left`)
    assert.deepEqual(found, expectedAfter(found.count))
    acknowledged = last ?? found.count
    if (existsSync(join(dir, 'redlet.store.new'))) inCompaction++
  }
  t.diagnostic(`${acknowledged} transactions; ${inCompaction} kills left a compaction half done`)
  assert.ok(acknowledged > KILLS / 2)
  return inCompaction
}

/** A write is acknowledged by its reply, under appendfsync always. */
async function serverLife(t, dir) {
  const settings = Object.entries(config).map(([name, value]) => `--${name} ${value}`)
  const server = await serveDir(t, dir, `--appendonly yes --appendfsync always ${settings.join(' ')}`)
  const { client } = server
  const [count, sum] = (await client.call('MGET', 'count', 'sum')).items.map(({ text }) => Number(text ?? 0))
  const recent = (await client.call('LRANGE', 'recent', 0, -1)).items.map(({ text }) => text)
  let sent = count
  let last
  async function write(...more) {
    const n = ++sent
    const replies = await Promise.all([...transaction(n), ...more].map((words) => client.call(...words)))
    assert.equal(replies[5].items.length, 4)
    last = n
  }
  async function keepWriting() {
    for (;;) await write(...(Math.random() < 0.2 ? [['BGREWRITEAOF']] : []))
  }
  await write()
  const writers = [1, 2, 3].map(() => assert.rejects(keepWriting, /closed the connection/))
  await Promise.all([kill(server), ...writers])
  return { found: { count, sum, recent }, last }
}

/** A write is acknowledged by `await db.flush()`. */
async function libraryLife(t, dir) {
  const writer = startNode(t, ['tests/storage/fixtures/writer.mjs', dir])
  await writer.printed(/\n.*\n/)
  await kill(writer)
  const [found, ...counts] = writer.output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  return { found, last: counts.at(-1) }
}

test('kill -9 loses no acknowledged write, in a compaction or out of one', async (t) => {
  const [ofServer, ofLibrary] = await Promise.all([survives(t, serverLife), survives(t, libraryLife)])
  assert.ok(ofServer + ofLibrary > 0, 'no kill fell in a compaction')
})
