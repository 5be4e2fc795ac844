// npm run fuzz -- [--commands N] [--groups a,b] [--only set,get] [--seed S] [--failures N]
import { parseArgs } from 'node:util'
import { fuzz } from './fuzz.mjs'

const PROGRESS_EVERY = 100_000

const { values } = parseArgs({
  options: {
    commands: { type: 'string', default: '20000' },
    groups: { type: 'string' },
    only: { type: 'string' },
    seed: { type: 'string', default: String(Date.now() % 1_000_000) },
    failures: { type: 'string', default: '5' },
  },
})
const [commands, seed, mostFailures] = ['commands', 'seed', 'failures'].map((name) => {
  const number = Number(values[name].replaceAll('_', ''))
  if (!Number.isInteger(number) || number < 0) throw new Error(`--${name} takes a whole number`)
  return number
})
const [groups, only] = [values.groups, values.only].map((list) => list?.toLowerCase().split(','))

let failures = 0
let total = 0
for await (const { done, failure } of fuzz({ commands, seed, groups, only })) {
  if (Math.floor(done / PROGRESS_EVERY) > Math.floor(total / PROGRESS_EVERY))
    console.error(`${done} commands`)
  total = done
  if (!failure) continue
  console.log(`${failure}\n`)
  if (++failures >= mostFailures) break
}
console.log(
  `${total} commands with seed ${seed} in ${process.uptime().toFixed(1)} s: ${failures} differences`,
)
process.exitCode = failures > 0 ? 1 : 0
