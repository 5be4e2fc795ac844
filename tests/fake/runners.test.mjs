import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { sameNames } from '../support/package.mjs'
import { projectFrom } from './project.mjs'

const CLIENTS = ['ioredis', 'redis', 'bullmq', 'bull']

/** Runs a test runner, which must pass every test and end by itself. Both write the same report. */
async function passes(project, program, ...flags) {
  await project.guardedNode([join('node_modules', program), ...flags, '--outputFile=report.json'])
  const report = JSON.parse(readFileSync(join(project.dir, 'report.json'), 'utf8'))
  assert.ok(report.numTotalTests > 0)
  assert.equal(report.numPassedTests, report.numTotalTests)
  return report
}

const jest = (project, ...flags) => passes(project, 'jest/bin/jest.js', '--json', ...flags)

// Merely loading redis 5 or 6 makes an AsyncResource, which Jest takes for an open handle.
test('Jest, in the node and jsdom environments, with no open handles', async () => {
  const project = projectFrom('jest', {
    ...sameNames('jest', 'jest-environment-jsdom', ...CLIENTS),
    redis: 'redis-4',
  })
  const report = await jest(project, '--detectOpenHandles')
  assert.deepEqual(report.openHandles, [])
})

test('Jest, with moduleNameMapper and ioredis 5', () =>
  jest(projectFrom('jest-mapped', { ...sameNames('jest', ...CLIENTS), ioredis: 'ioredis-5' })))

test('Vitest, with vi.mock, an alias and fake timers', () => {
  const project = projectFrom('vitest', sameNames('vitest', ...CLIENTS))
  project.write({
    'node_modules/counter/package.json': '{ "name": "counter", "type": "module", "main": "index.js" }',
    'node_modules/counter/index.js':
      "import Redis from 'ioredis'\nexport const count = (key) => new Redis({ host: 'localhost', port: 1 }).incr(key)",
  })
  return passes(project, 'vitest/vitest.mjs', 'run', '--reporter=json', '--reporter=default')
})
