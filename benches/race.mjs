import { formatFigure, report } from './report.mjs'

export const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1]

/** Keeps a benchmark honest about the work it did. `node:assert` is not there in Chromium. */
export function check(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, but got ${actual}`)
}

/**
 * Times contenders at the same work, and reports each one's median time an operation. They take
 * turns, in rotating order, so that a busy machine slows them alike.
 *
 * A contender is a function that does `operations` operations and may be async, or
 * `{ prepare, run, operations }`, where `prepare` is not timed. With `selfTimed`, each run returns
 * its own figure in ms. For `goals`, see `report`. Returns the median nanoseconds by name.
 */
export async function race(title, contenders, options = {}) {
  const { operations = 1, rounds = 9, warmUps = 2, selfTimed = false, goals } = options
  const entries = Object.entries(contenders).map(([name, given]) => ({
    name,
    operations,
    samples: [],
    ...(typeof given === 'function' ? { run: given } : given),
  }))
  for (let round = 0; round < warmUps + rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const entry = entries[(round + turn) % entries.length]
      await entry.prepare?.()
      const start = performance.now()
      const ownFigure = await entry.run()
      const ms = selfTimed ? ownFigure : performance.now() - start
      if (round >= warmUps) entry.samples.push((ms * 1e6) / entry.operations)
    }
  }
  const byName = (pick) => Object.fromEntries(entries.map(({ name, samples }) => [name, pick(samples)]))
  const notes = byName((samples) => `best ${formatFigure(Math.min(...samples), 'ns')}`)
  report(title, byName(median), { goals, notes })
  return byName(median)
}
