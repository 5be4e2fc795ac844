// The real @upstash/redis and @upstash/ratelimit, against `redlet serve --http-port`.
import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { Ratelimit } from '@upstash/ratelimit'
import { Redis } from '@upstash/redis'
import { range } from '../api/helpers.mjs'
import { runCli, startServer } from '../support/processes.mjs'

const token = 'secret'
const server = await startServer({ after }, ['--http-port', '0', '--token', token])
const url = server.restUrl

const client = (options) => new Redis({ url, token, retry: false, ...options })
const event = (subscriber, name) => new Promise((resolve) => subscriber.on(name, resolve))

for (const options of [{}, { responseEncoding: 'base64' }, { enableAutoPipelining: false }]) {
  test(`@upstash/redis with ${JSON.stringify(options)}`, async () => {
    const redis = client(options)
    await redis.flushall()
    const user = { name: 'Zoë 🌍', admin: true }
    assert.equal(await redis.set('user', user, { ex: 100 }), 'OK')
    await redis.mset({ ok: 'OK', empty: '' })
    assert.deepEqual(await redis.mget('user', 'ok', 'empty', 'none'), [user, 'OK', '', null])
    assert.deepEqual(await Promise.all([redis.get('ok'), redis.ping(), redis.type('user')]), [
      'OK',
      'PONG',
      'string',
    ])
    await redis.hset('hash', { a: 1, b: user })
    assert.deepEqual(await redis.hgetall('hash'), { a: 1, b: user })
    await redis.zadd('board', { score: 1.5, member: 'a' }, { score: 2, member: 'b' })
    assert.deepEqual(await redis.zrange('board', 0, -1, { withScores: true }), ['a', 1.5, 'b', 2])
    await redis.xadd('log', '1-1', { n: 1 })
    assert.deepEqual(await redis.xrange('log', '-', '+'), { '1-1': { n: 1 } })
    assert.deepEqual(await redis.scan(0, { match: 'us*', count: 100 }), ['0', ['user']])
    assert.deepEqual(await redis.pipeline().incr('n').rpush('l', 'a', 'b').lrange('l', 0, -1).exec(), [
      1,
      2,
      ['a', 'b'],
    ])
    assert.deepEqual(await redis.multi().incrby('n', 4).get('n').exec(), [5, 5])
    assert.deepEqual(await redis.createScript('return {KEYS[1], {ARGV[1]}}').exec(['k'], ['a']), ['k', ['a']])
    await assert.rejects(redis.lpush('user', 'x'), /WRONGTYPE/)
    await assert.rejects(client({ ...options, token: 'wrong' }).get('user'), /WRONGPASS/)
  })
}

test('@upstash/redis subscribes, and its leaving is noticed', async () => {
  const redis = client()
  const [channel, pattern] = [redis.subscribe('news'), redis.psubscribe('n*')]
  await Promise.all([event(channel, 'subscribe'), event(pattern, 'psubscribe')])
  const heard = Promise.all([event(channel, 'message'), event(pattern, 'pmessage')])
  const message = { text: 'a, b\nc' }
  assert.equal(await redis.publish('news', message), 2)
  assert.deepEqual(await heard, [
    { channel: 'news', message },
    { pattern: 'n*', channel: 'news', message },
  ])
  await Promise.all([channel.unsubscribe(), pattern.unsubscribe()])
  let listeners = 2
  for (let tries = 0; listeners > 0 && tries < 500; tries++)
    listeners = await redis.publish('news', 'anyone?')
  assert.equal(listeners, 0)
})

// So long that no window ends during the test.
const WINDOW = '100000 d'
const LIMITERS = {
  fixedWindow: Ratelimit.fixedWindow(3, WINDOW),
  slidingWindow: Ratelimit.slidingWindow(3, WINDOW),
  tokenBucket: Ratelimit.tokenBucket(3, WINDOW, 3),
}

for (const [prefix, limiter] of Object.entries(LIMITERS)) {
  test(`@upstash/ratelimit: ${prefix}`, async () => {
    // With its timeout or its own cache, it could answer without the server.
    const ratelimit = new Ratelimit({ redis: client(), limiter, prefix, timeout: 0, ephemeralCache: false })
    const results = await Promise.all(range(5, () => ratelimit.limit('a')))
    assert.equal(results.filter(({ success }) => success).length, 3)
    assert.equal((await ratelimit.limit('b')).remaining, 2)
    assert.equal((await ratelimit.getRemaining('a')).remaining, 0)
    await ratelimit.resetUsedTokens('a')
    assert.equal((await ratelimit.limit('a')).success, true)
  })
}

test('@upstash/ratelimit: analytics and deny lists', async () => {
  const redis = client()
  const options = { prefix: 'guarded', timeout: 0, analytics: true, enableProtection: true }
  // Or it would download a list of addresses.
  await redis.set('guarded:ipDenyListStatus', 'disabled')
  await redis.sadd('guarded:denyList:all', 'banned')
  const ratelimit = new Ratelimit({ redis, limiter: LIMITERS.fixedWindow, ...options })
  const [allowed, denied] = [await ratelimit.limit('a'), await ratelimit.limit('banned')]
  assert.deepEqual([allowed.success, denied.reason], [true, 'denyList'])
  await Promise.all([allowed.pending, denied.pending])
  assert.notDeepEqual(await redis.keys('guarded:events:*'), [])
})

test('a client that sends too much reads why it was refused', async () => {
  const redis = client()
  await assert.rejects(redis.set('big', 'x'.repeat(11 * 2 ** 20)), /over the limit/)
  const body = new Blob([new Uint8Array(11 * 2 ** 20)]).stream()
  const response = await fetch(`${url}/set/big?_token=${token}`, { method: 'POST', body, duplex: 'half' })
  assert.deepEqual([response.status, await redis.exists('big')], [413, 0])
})

test('a mistake in the HTTP flags is named', () => {
  for (const [flags, status, message] of [
    ['--http-port 0', 2, /needs --token/],
    ['--token t', 2, /needs --http-port/],
    ['--http-port x --token t', 2, /--http-port must be/],
    [`--http-port ${new URL(url).port} --token t`, 1, /EADDRINUSE/],
  ]) {
    const result = runCli(`serve --port 0 ${flags}`, { REDLET_TOKEN: '' })
    assert.match(result.stderr, message)
    assert.equal(result.status, status)
  }
})

test('TCP shares the data, and SHUTDOWN there ends both, with a subscriber listening', async () => {
  await client().set('shared', 'v')
  const stream = await fetch(`${url}/subscribe/c?_token=${token}`)
  const tcp = server.client
  assert.equal((await tcp.call('GET', 'shared')).text, 'v')
  await assert.rejects(tcp.call('SHUTDOWN', 'NOSAVE'), /closed the connection/)
  assert.equal(await stream.text(), 'data: subscribe,c,1\n\n')
  assert.deepEqual(await server.exit, [0, null])
})
