// What a test suite pays for an empty database in each test.
import RedisMock from 'ioredis-mock'
import { Redlet } from 'redlet'
import { check, race } from './race.mjs'

const ENGINES = 100
let port = 0

// The instance of an engine that is closed serves the next one, so the two cases differ.
const CASES = {
  'a fresh engine and its first reply, then closed': true,
  'a fresh engine and its first reply, never closed': false,
}

for (const [title, closes] of Object.entries(CASES)) {
  await race(
    title,
    {
      async Redlet() {
        for (let i = 0; i < ENGINES; i++) {
          const db = new Redlet()
          check(db.exec(['SET', 'key', 'value']), 'OK')
          if (closes) await db.close()
        }
      },
      async 'ioredis-mock'() {
        for (let i = 0; i < ENGINES; i++) {
          // Mocks with one port share their data.
          const mock = new RedisMock({ port: ++port })
          check(await mock.set('key', 'value'), 'OK')
          if (closes) mock.disconnect()
        }
      },
    },
    { operations: ENGINES, goals: { 'ioredis-mock': 2 } },
  )
}
