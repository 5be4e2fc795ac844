// From before the import to the first reply, in a new process each time.
import { execFileSync } from 'node:child_process'
import { project } from './installed.mjs'
import { race } from './race.mjs'

function firstReply(expression) {
  const source = `
    const start = performance.now()
    const reply = await ${expression}
    const elapsed = performance.now() - start
    if (reply !== 'OK') throw new Error(reply)
    console.log(elapsed)`
  return () => Number(execFileSync(process.execPath, ['--input-type=module', '-e', source], { cwd: project }))
}

await race(
  'import to first reply',
  {
    Redlet: firstReply(`new (await import('redlet')).Redlet().exec(['SET', 'key', 'value'])`),
    'ioredis-mock': firstReply(`new (await import('ioredis-mock')).default().set('key', 'value')`),
  },
  { selfTimed: true, rounds: 15, warmUps: 1, goals: { 'ioredis-mock': 4 } },
)
