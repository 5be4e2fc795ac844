const UNITS = [
  [1e9, 's'],
  [1e6, 'ms'],
  [1e4, 'µs', 1e3],
]

function formatTime(ns) {
  const [from, unit, divisor = from] = UNITS.find(([least]) => ns >= least) ?? [1, 'ns']
  return `${(ns / divisor).toFixed(divisor >= 1e6 ? 2 : 0)} ${unit}`
}

const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1]

/**
 * Times contenders at the same work, and prints each one's time an operation and its ratio to the
 * first's. They take turns, in rotating order, so that a busy machine slows them alike.
 *
 * A contender is a function that does `operations` operations and may be async, or
 * `{ prepare, run }`, where `prepare` is not timed. Returns the median nanoseconds by name.
 */
export async function race(title, contenders, { operations = 1, rounds = 9, warmUps = 2 } = {}) {
  const entries = Object.entries(contenders).map(([name, given]) => ({
    name,
    samples: [],
    ...(typeof given === 'function' ? { run: given } : given),
  }))
  for (let round = 0; round < warmUps + rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const { prepare, run, samples } = entries[(round + turn) % entries.length]
      await prepare?.()
      const start = process.hrtime.bigint()
      await run()
      if (round >= warmUps) samples.push(Number(process.hrtime.bigint() - start) / operations)
    }
  }
  const row = (name, ...cells) =>
    console.log(name.padEnd(30) + cells.map((cell) => cell.padStart(12)).join(''))
  console.log(`\n${title}`)
  row('', 'median', 'ratio', 'best', 'ratio')
  for (const { name, samples } of entries) {
    const cells = [median, (times) => Math.min(...times)].flatMap((pick) => [
      formatTime(pick(samples)),
      `${(pick(samples) / pick(entries[0].samples)).toFixed(2)}×`,
    ])
    row(`  ${name}`, ...cells)
  }
  return Object.fromEntries(entries.map(({ name, samples }) => [name, median(samples)]))
}
