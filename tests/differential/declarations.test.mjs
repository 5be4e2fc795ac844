import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { after, test } from 'node:test'
import Redis from 'ioredis-5'
import { Redlet } from 'redlet'
import { startRedis } from '../support/redis-server.mjs'

const promised = readFileSync(new URL('commands.txt', import.meta.url), 'utf8')
  .trim()
  .split(/\s+/)
const real = new Redis((await startRedis()).port, '127.0.0.1')
const db = new Redlet()
after(() => real.disconnect())

/** COMMAND INFO without the prose in key specs, and with subcommands in order. */
function facts(info) {
  const specs = info[8].map((spec) => (spec[0] === 'notes' ? spec.slice(2) : spec))
  return [...info.slice(0, 8), specs, info[9].map(facts).sort(([a], [b]) => a.localeCompare(b))]
}

test('every promised command and subcommand is declared as Redis declares it', async () => {
  const ours = db.exec(['COMMAND', 'INFO', ...promised])
  assert.deepEqual(
    promised.filter((_, index) => ours[index] === null),
    [],
  )
  const theirs = await real.call('COMMAND', 'INFO', ...promised)
  for (const [index, info] of theirs.entries()) assert.deepEqual(facts(ours[index]), facts(info))
})

const record = (pairs) =>
  Object.fromEntries(pairs.flatMap((name, at) => (at % 2 ? [] : [[name, pairs[at + 1]]])))

/** What a prompt needs of an argument to give hints. */
function outline(argument) {
  const { type, token, flags, arguments: parts } = record(argument)
  return { type, token, flags, parts: parts?.map(outline) }
}

test('COMMAND DOCS gives the tree of arguments that Redis gives', async () => {
  for (const name of ['set', 'mset', 'del', 'zadd', 'zunion', 'hset', 'scan', 'lmpop', 'sort']) {
    const [ours, theirs] = [db.exec(['COMMAND', 'DOCS', name]), await real.call('COMMAND', 'DOCS', name)].map(
      ([, docs]) => record(docs).arguments.map(outline),
    )
    assert.deepEqual(ours, theirs, name)
  }
})

test('every command has a summary of its own', async () => {
  const theirs = record(await real.call('COMMAND', 'DOCS'))
  for (const [name, docs] of Object.entries(record(db.exec(['COMMAND', 'DOCS'])))) {
    assert.match(record(docs).summary, /\w.*\.$/, name)
    assert.notEqual(record(docs).summary, record(theirs[name] ?? []).summary, name)
  }
})
