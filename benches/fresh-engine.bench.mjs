// What a test suite pays for an empty database in each test.
import RedisMock from 'ioredis-mock'
import { Redlet } from 'redlet'
import { check, race } from './race.mjs'

const ENGINES = 100
let port = 0

await race(
  'a fresh engine and its first reply',
  {
    async Redlet() {
      for (let i = 0; i < ENGINES; i++) {
        const db = new Redlet()
        check(db.exec(['SET', 'key', 'value']), 'OK')
        await db.close()
      }
    },
    async 'ioredis-mock'() {
      for (let i = 0; i < ENGINES; i++) {
        // Mocks with one port share their data.
        const mock = new RedisMock({ port: ++port })
        check(await mock.set('key', 'value'), 'OK')
        mock.disconnect()
      }
    },
  },
  { operations: ENGINES, goals: { 'ioredis-mock': 2 } },
)
