// Tries lines on both servers: node tests/differential/try.mjs [-3] [--redis] 'SET k v' 'GET k'
import { readFileSync } from 'node:fs'
import { compare, describeDifference, showAll } from './harness/compare.mjs'
import { formatStep, parseLines } from './harness/lines.mjs'

const given = process.argv.slice(2)
const lines = given.filter((word) => word !== '-3' && word !== '--redis')
const onlyRedis = given.includes('--redis')
const text = lines.length > 0 ? lines.join('\n') : readFileSync(0, 'utf8')
const { steps, options } = parseLines(text.split('\n'))
const protocol = given.includes('-3') ? 3 : (options.protocols?.[0] ?? 2)

for (const outcome of await compare(steps, { data: !onlyRedis, ...options, protocol, pipeline: false })) {
  const { step, client, real, agree } = outcome
  if (!agree && !onlyRedis) {
    console.log(`DIFFERS ${describeDifference(outcome)}`)
    process.exitCode = 1
  } else if (!step.implied) {
    const isOwn = client === step.client
    const reply = step.words || step.raw || real.length > 0 ? `  →  ${showAll(real)}` : ''
    console.log(`${isOwn ? formatStep(step) : `    ${client}`}${reply}`)
  }
}
