import assert from 'node:assert/strict'
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Redlet } from 'redlet'
import { startRedis } from '../tests/support/redis-server.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { race } from './race.mjs'

const KEYS = 1_000_000
const KEYS_A_CALL = 10_000
const ROUNDS = { rounds: 5, warmUps: 1, goals: { Redis: 0.67 } }

/** Lua that makes `key`, the key numbered `i`. */
const DATA = {
  strings: `redis.call('SET', key, string.format('value:%010d', i))`,
  'keys of five types, a fifth with a TTL': `
    local kind = i % 10
    if kind == 0 then redis.call('HSET', key, 'name', 'user' .. i, 'visits', i, 'plan', 'free')
    elseif kind == 1 then redis.call('RPUSH', key, 'first', i, 'third', 'fourth')
    elseif kind == 2 then redis.call('SADD', key, 'red', 'green', 'tag' .. i)
    elseif kind == 3 then redis.call('ZADD', key, 1, 'one', i, 'two', 2.5, 'three')
    elseif kind < 6 then redis.call('SET', key, 'session:' .. i, 'EX', 100000 + i)
    else redis.call('SET', key, 'value:' .. i) end`,
}

const folder = mkdtempSync(join(tmpdir(), 'redlet-bench-'))
const server = await startRedis({ config: { 'enable-debug-command': 'yes' } })
const redis = await RespClient.connect(server.port)
const ask = async (...command) => (await redis.call(...command)).text

for (const [title, makeKey] of Object.entries(DATA)) {
  const db = new Redlet({ tick: 'manual' })
  const script = `for i = tonumber(ARGV[1]), tonumber(ARGV[2]) do local key = 'key:' .. i ${makeKey} end`
  await ask('FLUSHALL', 'SYNC')
  for (let from = 0; from < KEYS; from += KEYS_A_CALL) {
    const command = ['EVAL', script, 0, from, from + KEYS_A_CALL - 1]
    db.exec(command)
    await ask(...command)
  }
  const path = join(folder, 'dump.rdb')
  await race(
    `saving a million ${title}`,
    {
      Redlet() {
        writeFileSync(`${path}.new`, db.snapshot(), { flush: true })
        renameSync(`${path}.new`, path)
      },
      Redis: async () => assert.equal(await ask('SAVE'), 'OK'),
    },
    ROUNDS,
  )
  await db.close()
  await race(
    `loading a million ${title}`,
    {
      Redlet: {
        prepare: () => globalThis.gc?.(),
        run: () =>
          assert.equal(new Redlet({ tick: 'manual', snapshot: readFileSync(path) }).exec(['DBSIZE']), KEYS),
      },
      Redis: {
        prepare: () => ask('FLUSHALL', 'SYNC'),
        async run() {
          await ask('DEBUG', 'RELOAD', 'NOSAVE')
          assert.equal(await ask('DBSIZE'), String(KEYS))
        },
      },
    },
    ROUNDS,
  )
}
redis.close()
server.stop()
rmSync(folder, { recursive: true })
