// redlet/cloudflare in workerd.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { after, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Miniflare } from 'miniflare'
import { Redlet } from 'redlet'
import { range } from '../api/helpers.mjs'
import { scratchDir, scratchProject } from '../support/package.mjs'
import { bundleWorker } from '../support/workerd.mjs'

const files = { 'worker.mjs': readFileSync(new URL('fixtures/objects.mjs', import.meta.url)) }
const settings = {
  ...(await bundleWorker(scratchProject({ files }), 'worker.mjs')),
  durableObjects: { SHARDS: { className: 'Shard', useSQLite: true }, KEY_VALUE: 'KeyValueShard' },
  durableObjectsPersist: scratchDir(),
  handleRuntimeStdio: (stdout, stderr) => [stdout.resume(), stderr.resume()],
}
let worker = new Miniflare(settings)
after(() => worker.dispose())

/** Miniflare ends workerd with SIGKILL, so no object gets to tidy up. */
async function restart() {
  await worker.dispose()
  worker = new Miniflare(settings)
}

async function post(body) {
  return (
    await worker.dispatchFetch('http://localhost/', { method: 'POST', body: JSON.stringify(body) })
  ).json()
}

const words = (command) => (typeof command === 'string' ? command.split(' ') : command)
const open = (name, shards) => (commands, options) =>
  post({ name, shards, commands: commands.map(words), options })
const probe = (name, changes = {}) => post({ name, probe: changes })
const codes = (replies) => replies.map((reply) => reply?.error?.split(' ')[0] ?? reply)

test('four shards answer as one engine would', async () => {
  let seed = 1
  const pick = (count) => {
    seed = (seed * 48_271) % 0x7fff_ffff
    return seed % count
  }
  const keys = () => range(pick(6), () => `k${pick(30)}`)
  const makers = [
    () => [['MSET', ...keys().flatMap((key) => [key, pick(100)])]],
    () => [[['MGET', 'del', 'UNLINK', 'EXISTS', 'TOUCH'][pick(5)], ...keys()]],
    () => [
      [['INCR', 'GET', 'TYPE'][pick(3)], `k${pick(30)}`],
      ['RPUSH', `k${pick(30)}`, 'é'],
    ],
    () => [['MULTI'], ['INCR', `a{${seed}}`], ['RENAME', `a{${seed}}`, `b{${seed}}`], ['PING'], ['EXEC']],
    () => [['DBSIZE'], ['MSET', 'k1', 1, 'k2'], ['GET'], ['OBJECT', 'ENCODING', `k${pick(30)}`]],
  ]
  const commands = range(600, () => makers[pick(makers.length)]()).flat()
  const [run, db] = [open('same', 4), new Redlet()]
  const expected = JSON.stringify(db.batch(commands), (_, value) =>
    value instanceof Error ? { error: value.message } : value,
  )
  assert.deepEqual(await run(commands), JSON.parse(expected))
  assert.deepEqual((await run(['KEYS *']))[0].sort(), db.exec(['KEYS', '*']).sort())
  for (let shard = 0; shard < 4; shard++) assert.ok((await run(['DBSIZE'], { shard }))[0] > 10)
  assert.deepEqual(await run(['FLUSHALL', 'DBSIZE']), ['OK', 0])
})

test('what spans shards is refused, and nothing of it runs', async () => {
  // Of four shards, `a` lies in the last and `b` in the first.
  const run = open('spans', 4)
  const [, digest] = await run(['RPUSH a 1', ['SCRIPT', 'LOAD', 'return KEYS[1]'], 'SET {a}1 one'])
  const refused = [
    ...['RENAME a b', 'MSETNX a 1 b 2', `EVALSHA ${digest} 2 a b`, `EVALSHA ${digest} 0`, 'SCAN 0'],
    ...['SORT a STORE b', 'SORT a GET w*', 'SORT a BY {b}*', 'SORT a BY {a*}', 'XREAD STREAMS a b 0 0'],
    ...['MULTI', 'DEL a', 'SET b 1', 'EXEC'],
  ]
  assert.deepEqual(
    codes(await run(refused)),
    refused.map(() => 'CROSSSLOT'),
  )
  assert.deepEqual(codes(await run(['GET a'], { shard: 0 })), ['CROSSSLOT'])
  const stateful = ['SELECT 1', 'WATCH a', 'BLPOP b 0', 'MULTI', 'DEL a']
  assert.deepEqual(
    codes(await run(stateful)),
    stateful.map(() => 'ERR'),
  )
  assert.deepEqual(await run(['EXISTS a b', 'SORT a BY nosort GET {a}*', `EVALSHA ${digest} 1 a`]), [
    1,
    ['one'],
    'a',
  ])
  assert.deepEqual(await run(['SCAN 0'], { shard: 0 }), [['0', []]])
})

test('no write is lost in a restart, and the shard count is remembered', async () => {
  const run = open('kept', 3)
  const big = 'x'.repeat(2_500_000)
  const deadline = Date.now() + 3_600_000
  await run([['SET', 'big', big], `SET ttl v PXAT ${deadline}`, ...range(30, (i) => `HSET h${i} f ${i}`)])
  await run([['APPEND', 'big', 'y'], ['EVAL', "redis.call('ZADD', KEYS[1], 1, 'm')", 1, 'z'], 'DEL h0'])
  await Promise.all(range(30, (i) => run([`INCR n${i % 3}`])))
  await open('one', 1)(['SET a 1'])
  await restart()
  for (const shards of [2, 4, 64]) {
    const { error } = await open('one', shards)(['GET a'])
    assert.match(error, new RegExp(`has 1 shards, not ${shards}`))
  }
  assert.deepEqual(await open('one', 1)(['GET a']), ['1'])
  const [value, ...others] = await run([
    'GET big',
    'PEXPIRETIME ttl',
    'MGET n0 n1 n2',
    'ZSCORE z m',
    'HGET h29 f',
    'DBSIZE',
  ])
  assert.ok(value === `${big}y`)
  assert.deepEqual(others, [deadline, ['10', '10', '10'], '1', '29', 35])
  assert.equal((await probe('kept:0')).timers, 0)
})

test('the log is compacted', async () => {
  const run = open('small', 1)
  for (let i = 0; i < 12; i++) await run([['SET', 'k', String(i).padEnd(300_000)]])
  assert.ok((await probe('small:0')).size < 1_500_000)
})

test('a full object refuses writes, and compacts well within an isolate', async (t) => {
  const run = open('full', 1)
  await run([['SET', 'seed', randomBytes(7500).toString('base64')]])
  let replies = []
  for (let round = 0; round < 30 && !replies.includes('OOM'); round++) {
    replies = codes(await run(range(100, (i) => `COPY seed k${round}:${i}`)))
  }
  assert.ok(replies.includes('OOM'))
  await run(['BGREWRITEAOF'])
  const { memory, size } = await probe('full:0')
  t.diagnostic(`wasm memory: ${memory >> 20} MiB, snapshot: ${size >> 20} MiB`)
  // JavaScript holds the snapshot twice while it is framed.
  assert.ok(size > 8 * 2 ** 20 && memory + 2 * size < 96 * 2 ** 20)
})

test('a write that cannot be stored is an error, and spoils nothing', async () => {
  const run = open('failing', 1)
  await run(['SET k kept'])
  for (const [failAfter, size] of [
    [0, 10],
    [1, 1_500_000],
  ]) {
    await probe('failing:0', { failAfter })
    const noise = randomBytes(size).toString('base64')
    assert.match((await run([['SET', 'k', noise]])).error, /disk trouble/)
    await probe('failing:0', { failAfter: 1e9 })
    assert.deepEqual(await run(['GET k', 'SET other v']), ['kept', 'OK'])
  }
})

test('an alarm removes expired keys with no request, and is not set again', async () => {
  const run = open('alarms', 1)
  await run(['SET plain v'])
  assert.equal((await probe('alarms:0')).alarm, null)
  await run(['SET late v PX 900', 'SET soon v PX 300'])
  let state
  for (let tries = 0; tries < 600 && !(state?.alarms > 0 && state.alarm === null); tries++) {
    await sleep(100)
    state = await probe('alarms:0')
  }
  assert.deepEqual([state.alarms > 0, state.alarm, state.timers], [true, null, 0])
  // DBSIZE counts expired keys that have not been removed.
  assert.deepEqual(await run(['DBSIZE']), [1])
})

test('a class without SQLite storage is told what to change', async () => {
  const { error } = await post({ binding: 'KEY_VALUE', shards: 1, commands: [['PING']] })
  assert.match(error, /new_sqlite_classes/)
})
