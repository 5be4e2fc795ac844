import assert from 'node:assert/strict'
import { Redlet } from 'redlet'
import { startRedis } from '../tests/support/redis-server.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { race } from './race.mjs'

const FIELDS = 5_000_000
const FIELDS_A_COMMAND = 5000

/** Renames a small key over a huge hash. `call` runs a command and gives its reply as text. */
function contender(call, freePending) {
  return {
    async prepare() {
      freePending?.()
      await call(['DEL', 'big'])
      for (let from = 0; from < FIELDS; from += FIELDS_A_COMMAND) {
        const command = ['HSET', 'big']
        for (let i = from; i < from + FIELDS_A_COMMAND; i++) command.push(`field:${i}`, 'value')
        await call(command)
      }
      assert.equal(await call(['HLEN', 'big']), String(FIELDS))
      await call(['SET', 'small', 'v'])
    },
    run: async () => assert.equal(await call(['RENAME', 'small', 'big']), 'OK'),
  }
}

const db = new Redlet({ tick: 'manual' })
const server = await startRedis()
const redis = await RespClient.connect(server.port)

await race(
  `RENAME over a hash of ${FIELDS.toLocaleString('en')} fields`,
  {
    Redlet: contender(
      (command) => String(db.exec(command)),
      () => db.tick({ budget: Number.POSITIVE_INFINITY }),
    ),
    Redis: contender(async (command) => (await redis.call(...command)).text),
  },
  { rounds: 3, warmUps: 0, goals: { Redis: 1000 } },
)
redis.close()
server.stop()
