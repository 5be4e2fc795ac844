// `redlet serve` and native Redis under redis-benchmark's default tests.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { redisTool } from '../scripts/tools/redis.mjs'
import { startRedis } from '../tests/support/redis-server.mjs'
import { packageDir } from './installed.mjs'
import { median } from './race.mjs'
import { report } from './report.mjs'

const ROUNDS = 5
const LOAD = ['-P', 32, '-c', 8, '-r', 100_000]

/** The tests in their default order, with enough requests to last about a third of a second each. */
const REQUESTS = {
  'ping_inline,ping_mbulk,set,get,incr,lpush,rpush,lpop,rpop,sadd,hset,spop,zadd,zpopmin': 400_000,
  lrange_100: 50_000,
  'lrange_300,lrange_500,lrange_600': 10_000,
  mset: 80_000,
}

async function startRedlet() {
  const args = [join(packageDir, 'pkg', 'cli.js'), 'serve', '--port', '0']
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] })
  process.on('exit', () => child.kill())
  const [line] = await once(child.stdout, 'data')
  return { port: Number(/:(\d+)\s/.exec(line)[1]), stop: () => child.kill() }
}

const ask = (tool, port, args) =>
  execFileSync(redisTool(tool), ['-h', '127.0.0.1', '-p', port, ...args].map(String), { encoding: 'utf8' })

/** Each test's name and nanoseconds a request. */
function benchmark(port, tests, requests) {
  const csv = ask('redis-benchmark', port, [...LOAD, '-t', tests, '-n', requests, '--csv'])
  const rows = [...csv.matchAll(/^"(\w+)(.*?)","([\d.]+)"/gm)].filter((row) => !row[2].includes('needed'))
  return rows.map(([, name, , perSecond]) => [name, 1e9 / Number(perSecond)])
}

const servers = Object.entries({ Redlet: await startRedlet(), Redis: await startRedis() })
const samples = {}
for (let round = 0; round < ROUNDS; round++) {
  for (const [, { port }] of servers) ask('redis-cli', port, ['FLUSHALL', 'SYNC'])
  for (const [tests, requests] of Object.entries(REQUESTS)) {
    for (const [server, { port }] of round % 2 ? servers.toReversed() : servers) {
      for (const [test, ns] of benchmark(port, tests, requests)) {
        samples[test] ??= { Redlet: [], Redis: [] }
        samples[test][server].push(ns)
      }
    }
  }
}
for (const [, server] of servers) server.stop()

for (const [test, { Redlet, Redis }] of Object.entries(samples)) {
  const goals = { Redis: ['SET', 'GET'].includes(test) ? 1 : 0.7 }
  report(test, { Redlet: median(Redlet), Redis: median(Redis) }, { goals })
}
