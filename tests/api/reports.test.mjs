// Inputs from public bug reports against other Redis fakes, with the raw replies of Redis 8.2.3.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { encodeCommand } from '../support/resp.mjs'
import { engine, wire } from './helpers.mjs'

const reports = JSON.parse(readFileSync(new URL('reports.json', import.meta.url), 'utf8'))

for (const { name, source, steps } of reports) {
  test(`${name} (${source})`, () => {
    const { db, clock } = engine()
    const { connection, take } = wire(db)
    for (const { argv, reply } of steps) {
      connection.write(encodeCommand(argv))
      let output = take()
      if (output === '') {
        // A blocking command: its reply is the timeout's.
        clock.set(db.nextDeadline())
        output = take()
      }
      assert.equal(output, reply, argv.join(' '))
    }
  })
}
