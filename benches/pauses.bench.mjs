// The longest single call, timed one by one, beside the longest `Map.set` of a growing Map.
import { ManualClock, Redlet } from 'redlet'
import { fill, keyOf, textOf } from './data.mjs'
import { check, median } from './race.mjs'
import { report } from './report.mjs'

const GROWN = 2_000_000
const DROPPED = 1_000_000
const ROUNDS = 5
const PEER = 'longest Map.set'

function longestWrite(write) {
  let longest = 0
  for (let i = 0; i < GROWN; i++) {
    const [key, value] = [keyOf(i), textOf(i)]
    const start = performance.now()
    write(key, value)
    longest = Math.max(longest, performance.now() - start)
  }
  return longest
}

function longestTick(db) {
  let longest = 0
  for (let more = true; more; ) {
    const start = performance.now()
    more = db.tick().more
    longest = Math.max(longest, performance.now() - start)
  }
  check(db.exec(['DBSIZE']), 0)
  return longest
}

const WORK = {
  'longest SET while growing to 2 million keys'(db) {
    const longest = longestWrite((key, value) => db.exec(['SET', key, value]))
    check(db.exec(['DBSIZE']), GROWN)
    return longest
  },
  'longest tick while a million keys expire'(db, clock) {
    // Deadlines in no order, which is the hard case for the heap.
    for (let i = 0; i < DROPPED; i++) fill(db, i, i + 1, 'PX', 1 + ((i * 7919) % 60_000))
    clock.advance(60_000)
    check(db.exec(['DBSIZE']), DROPPED)
    return longestTick(db)
  },
  'longest tick while a million keys are freed'(db) {
    fill(db, 0, DROPPED)
    db.exec(['FLUSHALL', 'ASYNC'])
    return longestTick(db)
  },
}

const samples = Object.fromEntries([PEER, ...Object.keys(WORK)].map((name) => [name, []]))
for (let round = 0; round < ROUNDS; round++) {
  for (const [title, work] of Object.entries(WORK)) {
    // Nobody should pay for collecting what the one before left behind.
    globalThis.gc?.()
    const clock = new ManualClock(1e12)
    const db = new Redlet({ clock, tick: 'manual' })
    samples[title].push(work(db, clock))
    await db.close()
  }
  globalThis.gc?.()
  const map = new Map()
  samples[PEER].push(longestWrite((key, value) => map.set(key, value)))
  check(map.size, GROWN)
  // The variable outlives its round, and a full collection would trace all that it holds.
  map.clear()
}
for (const title of Object.keys(WORK)) {
  const figures = { Redlet: median(samples[title]) * 1e6, [PEER]: median(samples[PEER]) * 1e6 }
  report(title, figures, { goals: { [PEER]: 10 } })
}
