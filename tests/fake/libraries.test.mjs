import { test } from 'node:test'
import { sameNames } from '../support/package.mjs'
import { passes, projectFrom } from './project.mjs'

const project = projectFrom(
  'libraries',
  sameNames(
    ...['ioredis', 'redis', 'bullmq', 'bull', 'redlock', 'connect-redis', 'express-session'],
    ...['socket.io', 'socket.io-client', '@socket.io/redis-adapter'],
  ),
)

for (const name of ['bullmq', 'bull', 'redlock', 'connect-redis', 'socket-io']) {
  test(`${name} does its job, unmodified`, () => passes(project, `${name}.mjs`))
}
