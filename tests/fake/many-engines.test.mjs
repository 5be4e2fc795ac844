import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Redlet } from 'redlet'

const MEGABYTE = 2 ** 20
const turn = () => new Promise((resolve) => setTimeout(resolve, 1))

function seededEngine() {
  const db = new Redlet()
  db.exec(['SET', 'seed', 'value', 'EX', 3600])
  return db
}

// Each engine has a TTL pending, none is closed, and the event loop never turns.
test('10,000 engines made and dropped do not exhaust memory', async (t) => {
  const seeded = seededEngine()
  for (let i = 0; i < 10_000; i++) {
    const db = i % 2 === 0 ? seeded.clone() : seededEngine()
    // Together, two gigabytes.
    assert.equal(db.exec(['SETRANGE', 'seed', 200_000, '!']), 200_001)
    if (i % 100 === 0) assert.ok(process.memoryUsage.rss() < 800 * MEGABYTE, `out of bounds at engine ${i}`)
  }
  t.diagnostic(`peak resident memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`)
  await turn()
})

test('an engine that was made with no timer of its own still expires its keys', async () => {
  const engines = Array.from({ length: 300 }, seededEngine)
  const last = engines.at(-1)
  const expired = new Promise((resolve) => last.onWrite(([[name]]) => name !== 'PEXPIREAT' && resolve(name)))
  last.exec(['PEXPIRE', 'seed', 50])
  const keepAlive = setInterval(() => {}, 1000)
  assert.match(await expired, /^(DEL|UNLINK)$/)
  clearInterval(keepAlive)
})

test('an engine is collected once its clients have ended', async () => {
  // Loaded late, since a larger heap would slow each of the many collections above.
  const [{ Redis }, { recordCommands }] = [await import('redlet/ioredis'), await import('redlet/testing')]
  setFlagsFromString('--expose-gc')
  const collectGarbage = runInNewContext('gc')
  async function useOnce(end) {
    // Only the engine holds its clock.
    const clock = { now: () => Date.now() }
    const redis = new Redis({ redlet: new Redlet({ clock }) })
    recordCommands(redis.options.redlet)
    await redis.set('k', 'v', 'EX', 3600)
    await Promise.all([redis[end](), new Promise((resolve) => redis.once('end', resolve))])
    return new WeakRef(clock)
  }
  const clocks = [await useOnce('quit'), await useOnce('disconnect')]
  await turn()
  collectGarbage()
  assert.deepEqual(
    clocks.map((clock) => clock.deref()),
    [undefined, undefined],
  )
})
