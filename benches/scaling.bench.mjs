// Whether the cost of a command and of a key stays flat as the database grows.
import { Redlet } from 'redlet'
import { fill, flat, keyOf, scattered, textOf, wasmBytes } from './data.mjs'
import { check, race } from './race.mjs'
import { report } from './report.mjs'

const OPERATIONS = 100_000
const VALUE = flat(textOf(0))

const engines = [100_000, 1_000_000, 10_000_000].map((size) => {
  const db = new Redlet({ tick: 'manual' })
  const before = wasmBytes(db)
  fill(db, 0, size)
  return { db, size, name: `${size.toLocaleString('en')} keys`, bytes: (wasmBytes(db) - before) / size }
})
const bySize = (pick) => Object.fromEntries(engines.map((engine) => [engine.name, pick(engine)]))

report(
  'bytes a key',
  bySize(({ bytes }) => bytes),
  { unit: 'bytes' },
)

const COMMANDS = {
  GET: (db, key) => check(db.exec(['GET', key]).length, VALUE.length),
  SET: (db, key) => db.exec(['SET', key, VALUE]),
}

// A thousand keys stay in the processor's cache at any size, so what is left is the table's own work.
const PATTERNS = {
  'of 1,000 hot keys': (i, size) => scattered(i, 1000) * (size / 1000),
  'all over the keys': (i, size) => (i * 6_180_339) % size,
}

for (const [pattern, pick] of Object.entries(PATTERNS)) {
  for (const [name, call] of Object.entries(COMMANDS)) {
    const contenders = bySize(({ db, size }) => {
      const keys = Array.from({ length: OPERATIONS }, (_, i) => flat(keyOf(pick(i, size))))
      return () => {
        for (const key of keys) call(db, key)
      }
    })
    await race(`${name} ${pattern}`, contenders, { operations: OPERATIONS })
  }
}
for (const { db, size } of engines) check(db.exec(['DBSIZE']), size)
