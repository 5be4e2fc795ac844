import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { fileStorage } from 'redlet/node'
import { engine, wire } from '../api/helpers.mjs'

test('a real trap fails its own engine, and harms neither its storage nor another engine', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'redlet-'))
  t.after(() => rmSync(folder, { recursive: true }))
  t.mock.method(console, 'error', () => {})
  const other = new Redlet()
  other.exec(['SET', 'k', 'other'])

  let exports
  const { Instance } = WebAssembly
  WebAssembly.Instance = class {
    constructor(module, imports) {
      exports = { ...new Instance(module, imports).exports }
      this.exports = exports
    }
  }
  const db = await Redlet.create({ storage: fileStorage(folder) }).finally(() => {
    WebAssembly.Instance = Instance
  })
  db.exec(['SET', 'k', 'stored'])
  await db.flush()
  const client = wire(db)

  // A request longer than its buffer, which only a fault in the bindings could send.
  const { exec } = exports
  exports.exec = (id, _, ...rest) => exec(id, 2 ** 30, ...rest)
  const crashed = /This Redlet engine has crashed/
  assert.throws(
    () => db.exec(['SET', 'k', 'lost']),
    (error) => crashed.test(error.message) && error.cause instanceof WebAssembly.RuntimeError,
  )
  exports.exec = exec
  for (const call of [() => db.exec(['PING']), () => db.tick(), () => db.snapshot()])
    assert.throws(call, crashed)
  assert.deepEqual(client.closes, ['engine-failed'])
  assert.equal(other.exec(['GET', 'k']), 'other')

  await db.close().catch((error) => assert.match(error.message, crashed))
  const reopened = await Redlet.create({ storage: fileStorage(folder) })
  assert.equal(reopened.exec(['GET', 'k']), 'stored')
  await reopened.close()
})

test('a pattern that could run for hours is refused, and a long plain one is not', () => {
  const { db } = engine()
  const key = 'a'.repeat(100_000)
  db.exec(['SET', key, 1])
  db.exec(['SADD', 's', key])
  for (const pattern of [
    `*${key}b`,
    `[${'*a'.repeat(1000)}]`,
    `${'*'.repeat(2000)}b`,
    `*${'\\*'.repeat(1000)}`,
  ]) {
    for (const start of ['KEYS', 'SCAN 0 MATCH', 'SSCAN s 0 MATCH', 'PSUBSCRIBE', 'PUBSUB CHANNELS']) {
      assert.throws(() => db.exec([...start.split(' '), pattern]), /pattern too complex/, start)
    }
  }
  for (const pattern of [key, `${key.slice(9)}*`, `*${key.slice(0, 1000)}`.repeat(50)]) {
    assert.deepEqual(db.exec(['KEYS', pattern]), [key])
  }
  assert.deepEqual(db.exec(['KEYS', '*?'.repeat(50_000)]), [])
})
