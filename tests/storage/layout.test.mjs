import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { crc32 } from 'node:zlib'
import { ManualClock, Redlet } from 'redlet'
import { START } from '../api/helpers.mjs'
import { contents } from '../support/contents.mjs'
import { encodeCommand } from '../support/resp.mjs'
import { consoleLines, MemoryStorage, reopen } from './helpers.mjs'

const u32 = (number) => Buffer.from(new Uint32Array([number]).buffer)
const log = (line) => Buffer.from(encodeCommand(line.split(' ')), 'latin1')

/** A store laid out from docs/storage.md alone, as its preamble and its records. */
function layOut(payloads, version = 1) {
  const preamble = Buffer.concat([Buffer.from('REDLETDB'), u32(version)])
  let chain = crc32(preamble)
  const parts = [Buffer.concat([preamble, u32(chain)])]
  for (const payload of payloads) {
    const header = Buffer.concat([u32(payload.length), u32(crc32(payload))])
    chain = crc32(header, chain)
    parts.push(Buffer.concat([header, u32(chain), payload]))
  }
  return parts
}

const snapshot = new Redlet().snapshot()
const parts = layOut([snapshot, log('RPUSH l a'), log('RPUSH l b'), log('RPUSH l c')])
const store = Buffer.concat(parts)
/** Where the snapshot and each log record end. */
const ends = [2, 3, 4, 5].map((count) => Buffer.concat(parts.slice(0, count)).length)

async function refuses(bytes, message) {
  const storage = new MemoryStorage(bytes)
  await assert.rejects(Redlet.create({ storage }), message)
  assert.deepEqual(storage.calls, ['open', 'read', 'close'])
}

test('what is written is what the manual describes', async () => {
  const storage = new MemoryStorage()
  const db = await Redlet.create({ storage })
  const stored = storage.bytes.subarray(28)
  db.exec(['RPUSH', 'l', 'a'])
  await db.close()
  assert.deepEqual(storage.bytes, Buffer.concat(layOut([stored, log('RPUSH l a')])))
})

test('cut at any byte, a store loses only its torn record, with a warning, and takes writes again', async (t) => {
  const lines = consoleLines(t)
  for (let length = 1; length < ends[0]; length++) await refuses(store.subarray(0, length), /cut short/)
  for (let length = ends[0]; length <= store.length; length++) {
    // A power cut may leave zeros in place of the rest.
    for (const zeros of [0, 2000]) {
      const storage = new MemoryStorage(Buffer.concat([store.subarray(0, length), Buffer.alloc(zeros)]))
      const db = await Redlet.create({ storage })
      assert.equal(/torn last record/.test(lines.splice(0).join()), zeros > 0 || !ends.includes(length))
      db.exec(['RPUSH', 'l', 'new'])
      await db.close()
      const whole = ends.findLastIndex((end) => end <= length)
      assert.deepEqual((await reopen(storage.durable)).exec(['LRANGE', 'l', 0, -1]), [
        ...'abc'.slice(0, whole),
        'new',
      ])
    }
  }
})

test('altered at any byte, lengths included, a store is refused, with the place, and left untouched', async () => {
  for (let at = 0; at < store.length; at++) {
    const start = [0, 16, ...ends].findLast((end) => end <= at)
    for (const bit of [0x01, 0x80]) {
      const altered = Buffer.from(store)
      altered[at] ^= bit
      await refuses(altered, new RegExp(`damaged at byte ${start}: `))
    }
  }
})

test('a record that is missing, repeated, moved or zeroed is damage', async () => {
  const [preamble, base, a, b, c] = parts
  for (const records of [
    [b, c],
    [a, c],
    [a, a, b],
    [a, c, b],
    [a, Buffer.alloc(b.length), c],
  ]) {
    await refuses(
      Buffer.concat([preamble, base, ...records]),
      /damaged at byte \d+: the header of a log record/,
    )
  }
})

test('a store that is sound but cannot be used is refused with the cause', async () => {
  await refuses(Buffer.concat(layOut([snapshot], 2)), /format version 2/)
  await refuses(snapshot, /does not begin as a Redlet store/)
  await refuses(Buffer.concat(layOut([log('PING')])), /at byte 16: .*snapshot/)
  await refuses(Buffer.concat(layOut([snapshot, log('NEWER k')])), new RegExp(`at byte ${ends[0]}: .*NEWER`))
})

test('a torn store that cannot be rewritten opens for reading', async (t) => {
  consoleLines(t)
  const storage = new MemoryStorage(store.subarray(0, -1))
  storage.before = (call) => call === 'replace' && Promise.reject(new Error('no space left'))
  const db = await Redlet.create({ storage })
  assert.deepEqual(db.exec(['LRANGE', 'l', 0, -1]), ['a', 'b'])
  assert.throws(() => db.exec(['RPUSH', 'l', 'c']), /MISCONF/)
  await assert.rejects(db.close(), /no space left/)
})

// Every release must open this file. Never write it anew: give a new format a fixture of its own.
test('the fixture of format version 1 opens, with every type in its snapshot and in its log', async () => {
  const read = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url))
  const db = await reopen(read('version-1.store'), { clock: new ManualClock(START) })
  assert.deepEqual(contents(db), JSON.parse(read('version-1.json')))
  assert.deepEqual(
    ['snapshot', 'log'].map((part) => db.exec(['FCALL', `from_${part}`, 0])),
    ['snapshot', 'log'],
  )
})
