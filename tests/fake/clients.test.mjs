import assert from 'node:assert/strict'
import { test } from 'node:test'
import { packageBin } from '../../scripts/tools/packages.mjs'
import { startRedis } from '../support/redis-server.mjs'
import { passes, projectFrom } from './project.mjs'

for (const [version, ioredis] of Object.entries({ 5: 'ioredis-5', 6: 'ioredis' })) {
  const project = projectFrom('node', { ioredis })
  for (const suite of ['portable', 'engines', 'time', 'faults']) {
    test(`ioredis ${version} under node:test: ${suite}`, () => passes(project, `ioredis-${suite}.mjs`))
  }
}

test('the portable suite passes on a real Redis too', async (t) => {
  const { port, stop } = await startRedis()
  t.after(stop)
  const project = projectFrom('node', { ioredis: 'ioredis' })
  await passes(project, 'ioredis-portable.mjs', { REDIS_URL: `redis://127.0.0.1:${port}` })
})

for (const [version, redis] of Object.entries({ 4: 'redis-4', 5: 'redis-5', 6: 'redis' })) {
  test(`node-redis ${version} under node:test`, () =>
    passes(projectFrom('node', { redis }), 'node-redis.mjs', { REDIS_MAJOR: version }))
}

test('a missing client is named', async () => {
  const project = projectFrom('node', {})
  await assert.rejects(project.node('-e', "require('redlet/ioredis')"), /npm install ioredis/)
  await assert.rejects(project.node('-e', "require('redlet/node-redis')"), /npm install redis/)
  assert.equal(await project.node('-p', "typeof require('redlet/testing').faults"), 'function')
})

test('the types are those of the real clients, in their oldest and newest versions', async () => {
  for (const packages of [
    { ioredis: 'ioredis-5', redis: 'redis-4' },
    { ioredis: 'ioredis', redis: 'redis' },
  ]) {
    const project = projectFrom('node', { ...packages, '@types/node': '@types/node' })
    const flags = ['--strict', '--noEmit', '--skipLibCheck', '--module', 'nodenext', '--types', 'node']
    assert.equal(await project.run(packageBin('tsc'), [...flags, 'types.mts']), '')
  }
})
