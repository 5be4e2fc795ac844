// What src/lib.rs does with an input, done to the wasm build, where sizes are 32 bits and the stack is small.
import { readFileSync } from 'node:fs'
import { ManualClock, Redlet } from 'redlet'

const read = (path) => readFileSync(new URL(path, import.meta.url), 'latin1')
export const linesOf = (path) => read(path).trimEnd().split('\n')
const wordsOf = (path) => linesOf(path).map((line) => line.split(' '))

const config = Object.fromEntries(wordsOf('shared/config.txt'))
const probes = wordsOf('shared/probes.txt')
const RDB_VERSION = [12, 0]

const start = (snapshot) =>
  new Redlet({ clock: new ManualClock(2e12), tick: 'manual', seed: 1, config, snapshot })
/** Error replies are results here: only a crash throws. */
const run = (...commands) => start().batch(commands, { as: 'resp' })

/** CRC-64 with the Jones polynomial, as DUMP uses. */
function withChecksum(body) {
  let crc = 0n
  for (const byte of body) {
    crc ^= BigInt(byte)
    for (let bit = 0; bit < 8; bit++) crc = crc & 1n ? (crc >> 1n) ^ 0x95ac9329ac4bc9b5n : crc >> 1n
  }
  return Buffer.concat([body, new Uint8Array(BigUint64Array.of(crc).buffer)])
}

function probe(db) {
  start(db.snapshot()).batch(probes, { as: 'resp' })
  db.batch(probes, { as: 'resp' })
}

/** Each throws if the engine crashes, and otherwise says whether its input got past the parser. */
export const targets = {
  resp(input) {
    const db = start()
    const wire = db.connectRaw({ onData() {} })
    for (let at = 1; at < input.length; at += input[0] + 1) wire.write(input.subarray(at, at + input[0] + 1))
    const accepted = !wire.closed
    db.tick({ budget: 100 })
    wire.close()
    return accepted
  },
  rdb(input) {
    let db
    try {
      db = start(Buffer.concat([input, Buffer.alloc(8)]))
    } catch (error) {
      if (error.message.startsWith('Cannot load the snapshot')) return false
      throw error
    }
    probe(db)
    return true
  },
  restore(input) {
    const db = start()
    const payload = withChecksum(Buffer.concat([input, Buffer.from(RDB_VERSION)]))
    const [libraries, key] = db.batch([
      ['FUNCTION', 'RESTORE', payload],
      ['RESTORE', 'k', 0, payload],
    ])
    if (key === 'OK') probe(db)
    return key === 'OK' || libraries === 'OK'
  },
  lua: (input) => run(['EVAL', input, 1, 'k', 'a'])[0].type !== 'error',
  cjson: (input) => run(['EVAL', read('shared/cjson.lua'), 0, input])[0].type !== 'error',
  cmsgpack: (input) => run(['EVAL', read('shared/cmsgpack.lua'), 0, input])[0].type !== 'error',
  glob(input) {
    const end = input.includes('\n') ? input.indexOf('\n') : input.length
    const [pattern, text] = [input.subarray(0, end), input.subarray(end + 1)]
    return run(['SET', text, 1], ['CONFIG', 'GET', pattern], ['KEYS', pattern])[2].value.length > 0
  },
}
