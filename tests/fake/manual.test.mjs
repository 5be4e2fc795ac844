import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { projectFrom, sameNames } from './project.mjs'

/** A line such as `await redis.ping() // 'PONG'`. */
const CLAIM = /^(.+) \/\/ ((?:['[\d]|null).*)$/gm

test('the samples in docs/testing.md run, and give what their comments say', async () => {
  const page = readFileSync(new URL('../../docs/testing.md', import.meta.url), 'utf8')
  const samples = [...page.matchAll(/```js\n(.*?)```/gs)].map((match) => match[1])
  assert.ok(samples.length > 0)
  const project = projectFrom('node', sameNames('ioredis', 'redis', 'bullmq'))
  for (const sample of samples) {
    const checked = sample.replace(CLAIM, 'assert.deepEqual($1, $2)')
    project.write({
      'sample.mjs': `import assert from 'node:assert/strict'\n${checked}\nconsole.log('done')`,
    })
    assert.equal(await project.guardedNode(['sample.mjs']), 'done')
  }
})
