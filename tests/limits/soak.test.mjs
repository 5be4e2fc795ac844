// Many clients block, subscribe, expire, evict and vanish under a clock that jumps both ways.
// SOAK_STEPS and SOAK_SEED ask for a longer or a different run.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { info, range, START } from '../api/helpers.mjs'
import { Random } from '../differential/fuzz/random.mjs'
import { encodeCommand, RespParser } from '../support/resp.mjs'
import { bytes, KB, MB, measured } from './helpers.mjs'

const STEPS = Number(process.env.SOAK_STEPS ?? 240_000)
const SEED = Number(process.env.SOAK_SEED ?? 1)
const CLIENTS = 60
const MAXMEMORY = 2 * MB
const ROUNDS = 4

/** What a client may do next, as lines of words. */
function actions(random) {
  const key = (type, count = 40) => `${type}:${random.int(1, count)}`
  const text = () => 'x'.repeat(random.pick([1, 20, 100, 700, 3000]))
  const ttl = () => random.int(1, 60_000)
  const timeout = () => random.pick([0, 0.01, 1, 30])
  const write = [
    () => `SET ${key('string', 1e5)} ${text()}`,
    () => `SET ${key('string', 1e5)} ${text()} PX ${ttl()}`,
    () => `RPUSH ${key('list')} ${text()} ${text()}`,
    () => `ZADD ${key('zset')} ${ttl()} ${key('member', 500)}`,
    () => `HSETEX ${key('hash')} PX ${ttl()} FIELDS 1 ${key('field', 500)} ${text()}`,
    () => `SADD ${key('set')} ${range(30, ttl).join(' ')}`,
    () => `XADD ${key('stream', 5)} MAXLEN 200 * f ${text()}`,
  ]
  const anyKey = () => key(random.pick(['list', 'zset', 'hash', 'set', 'stream', 'string']))
  return [
    ...range(4, () => write).flat(),
    () => `GET ${key('string', 1e5)}`,
    () => `UNLINK ${anyKey()}`,
    () => `PEXPIRE ${anyKey()} ${ttl()}`,
    () => `SELECT ${random.int(0, 1)}`,
    () => `PUBLISH ${key('channel')} ${text()}`,
    () => `SUBSCRIBE ${key('channel')} ${key('channel')}`,
    () => `PSUBSCRIBE ${random.pick(['channel:1*', '__keyevent@*:evicted', '__keyevent@*:expired'])}`,
    () => 'UNSUBSCRIBE;PUNSUBSCRIBE',
    () => `BLPOP ${key('list', 80)} ${key('list', 80)} ${timeout()}`,
    () => `BLMOVE ${key('list', 80)} ${key('list')} LEFT RIGHT ${timeout()}`,
    () => `BZPOPMIN ${key('zset', 80)} ${timeout()}`,
    () =>
      `XGROUP CREATE stream:1 g $ MKSTREAM;XREADGROUP GROUP g ${key('reader', 5)} BLOCK 50 STREAMS stream:1 >`,
    () => `WATCH ${anyKey()};MULTI;${random.pick(write)()}${random.chance(0.9) ? ';EXEC' : ''}`,
    () => `CLIENT TRACKING ${random.pick(['ON', 'OFF', 'ON BCAST PREFIX list'])}`,
    () => `EVAL return{redis.call('TYPE',KEYS[1]),${random.int(1, 20)}} 1 ${anyKey()}`,
    () => 'RESET;HELLO 3',
  ]
}

function soak(db, clock, random, sample) {
  const choices = actions(random)
  const open = () => {
    const parser = new RespParser()
    const connection = db.connectRaw({ onData: (data) => parser.push(Buffer.from(data).toString('latin1')) })
    connection.write('HELLO 3\r\n')
    return { connection, parser }
  }
  const clients = range(CLIENTS, open)
  for (let step = 0; step < STEPS / ROUNDS; step++) {
    const index = random.int(0, CLIENTS - 1)
    const { connection, parser } = clients[index]
    const commands = random.pick(choices)().split(';')
    const request = commands.map((line) => encodeCommand(line.split(' '))).join('')
    const vanishes = random.chance(0.03)
    connection.write(vanishes ? request.slice(0, random.int(0, request.length)) : request)
    assert.equal(parser.leftover, '')
    if (vanishes) {
      connection.close()
      clients[index] = open()
    }
    clock.time += random.chance(0.001) ? random.int(-100_000, 100_000) : random.int(0, 2)
    if (random.chance(0.05)) db.tick({ budget: 50 })
    if (step % 500 === 0) sample()
  }
  for (const { connection } of clients) connection.close()
}

test('under a long mixed load memory levels off, and all of it comes back', (t) => {
  const clock = { time: START, now: () => clock.time }
  const { db, size } = measured(
    {
      maxmemory: MAXMEMORY,
      'maxmemory-policy': 'allkeys-lru',
      'notify-keyspace-events': 'Exe',
      'slowlog-max-len': 0,
    },
    clock,
  )
  db.onWrite(() => {})
  const figure = (name) => Number(info(db, name))
  function usedWhenEmpty() {
    // The buffers for replies and output keep whatever size they last needed, so bring them to a known one.
    db.batch([...range(5, () => ['SET', 'k', bytes(8000)]), ['ECHO', bytes(100 * KB)]])
    db.batch([['FLUSHALL'], ['SCRIPT', 'FLUSH'], ['CONFIG', 'RESETSTAT']])
    while (db.tick().more);
    return figure('used_memory')
  }
  usedWhenEmpty()
  const atStart = usedWhenEmpty()
  const rounds = range(ROUNDS, (round) => {
    let [peak, waiting] = [0, 0]
    soak(db, clock, new Random(SEED, round), () => {
      peak = Math.max(peak, figure('used_memory'))
      waiting += figure('blocked_clients')
    })
    assert.ok(waiting > 0 && figure('evicted_keys') > 0 && figure('expired_keys') > 0)
    assert.ok(peak < MAXMEMORY + 256 * KB, `used_memory reached ${peak}`)
    const left = [
      'connected_clients',
      'blocked_clients',
      'pubsub_channels',
      'pubsub_patterns',
      'tracking_clients',
    ]
    assert.deepEqual(left.map(figure), [1, 0, 0, 0, 0])
    return { wasm: size(), kept: usedWhenEmpty() - atStart }
  })
  t.diagnostic(JSON.stringify(rounds))
  assert.ok(rounds.at(-1).wasm <= rounds[0].wasm + 512 * KB, 'wasm memory kept growing')
  for (const { kept } of rounds) assert.ok(Math.abs(kept) < 8 * KB, `${kept} bytes were kept`)
  assert.equal(db.nextDeadline(), null)
})
