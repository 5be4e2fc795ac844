// The REST protocol, request by request.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { createHandler } from 'redlet/upstash'
import { engine, info } from '../api/helpers.mjs'

const token = 'secret'

function service(options, config) {
  const { db, run } = engine({ config })
  const handler = createHandler(db, { token, ...options })
  function send(path, body, { headers, ...init } = {}) {
    return handler(
      new Request(`http://localhost${path}`, {
        method: body === undefined ? 'GET' : 'POST',
        body: Array.isArray(body) ? JSON.stringify(body) : body,
        headers: { authorization: `Bearer ${token}`, ...headers },
        duplex: 'half',
        ...init,
      }),
    )
  }
  async function call(...args) {
    const response = await send(...args)
    return [response.status, await response.json()]
  }
  return { db, run, send, call, text: async (...args) => (await send(...args)).text() }
}

const ok = (result) => [200, { result }]
const BASE64 = { headers: { 'upstash-encoding': 'base64' } }
const RESP2 = { headers: { 'upstash-response-format': 'resp2' } }

test('a command comes in the body, or in the path with a body and a query after it', async () => {
  const { db, run, call } = service()
  assert.deepEqual(await call('/', ['MSET', 'n', 1.5, 'b', true]), ok('OK'))
  assert.deepEqual(await call('/mget/n/b/none'), ok(['1.5', 'true', null]))
  assert.deepEqual(await call('/set/a%2Fb+%FF%/?EX=100&NX', Uint8Array.of(0, 255)), ok('OK'))
  const key = Buffer.from('a/b+\xff%', 'latin1')
  assert.deepEqual([db.exec(['GET', key]), db.exec(['TTL', key])], [Uint8Array.of(0, 255), 100])
  assert.deepEqual(await call('/incr/count', ''), ok(1))
  run('RPUSH list a')
  const [status, { error }] = await call('/get/list')
  assert.deepEqual([status, error.split(' ')[0]], [400, 'WRONGTYPE'])
})

test('numbers keep every digit, in and out', async () => {
  const { run, text } = service()
  assert.equal(await text('/', '["INCRBY","n",9007199254740993]'), '{"result":9007199254740993}')
  await text('/pipeline', String.raw`[["RPUSH","l","1 \" 2 \\",0.10000000000000000001,-1e400]]`)
  assert.deepEqual(run('LRANGE l 0 -1'), ['1 " 2 \\', '0.10000000000000000001', '-1e400'])
})

test('replies come as text, base64 or RESP2', async () => {
  const { db, call, text } = service()
  db.exec(['MSET', 'bin', Uint8Array.of(97, 255), 'ok', 'OK', 'long', 'é'.repeat(50_000)])
  assert.deepEqual(await call('/get/bin'), ok('a\ufffd'))
  assert.deepEqual(await call('/mget/bin/ok/none', undefined, BASE64), ok(['Yf8=', 'T0s=', null]))
  assert.deepEqual(
    await call('/get/long', undefined, BASE64),
    ok(Buffer.from('é'.repeat(50_000)).toString('base64')),
  )
  const commands = [['SET', 'k', 'v'], ['PING'], ['STRLEN', 'k'], ['MGET', 'k', 'none']]
  const [, replies] = await call('/pipeline', commands, BASE64)
  assert.deepEqual(
    replies.map(({ result }) => result),
    ['OK', 'UE9ORw==', 1, ['dg==', null]],
  )
  assert.equal(await text('/pipeline', commands, RESP2), '+OK\r\n+PONG\r\n:1\r\n*2\r\n$1\r\nv\r\n$-1\r\n')
})

test('a pipeline goes on past errors; a transaction with a bad command runs nothing', async () => {
  const { run, call } = service()
  const [, replies] = await call('/pipeline', [
    ['INCR', 'n'],
    ['NOPE'],
    ['GET', null],
    ['BLPOP', 'q', 0],
    ['INCR', 'n'],
  ])
  assert.deepEqual(replies.flatMap(Object.keys), ['result', 'error', 'error', 'error', 'result'])
  assert.deepEqual(
    await call('/multi-exec', [
      ['INCR', 'n'],
      ['LPOP', 'n'],
    ]),
    [200, [{ result: 3 }, { error: 'WRONGTYPE Operation against a key holding the wrong kind of value' }]],
  )
  for (const [bad, why] of [
    [['GET'], /wrong number of arguments/],
    [['GET', {}], /argument 1/],
    [['exec'], /EXEC cannot be part/],
    [['SUBSCRIBE', 'c'], /lasting connection/],
  ]) {
    const [status, { error }] = await call('/multi-exec', [['INCR', 'n'], bad, ['INCR', 'n']])
    assert.equal(status, 400)
    assert.match(error, why)
  }
  assert.equal(run('GET n'), '3')
})

test('a token is required, and only the whole of it will do', async () => {
  const { db, run, call } = service({}, { requirepass: 'other' })
  for (const options of [undefined, {}, { token: '' }, { token: 5 }, { token: 'a b' }]) {
    assert.throws(() => createHandler(db, options), /"token" is required/)
  }
  for (const authorization of [
    '',
    'Bearer',
    'Bearer secre',
    'Bearer secretsecret',
    'Bearer secreT',
    'Basic secret',
  ]) {
    assert.equal((await call('/incr/n', undefined, { headers: { authorization } }))[0], 401)
  }
  assert.equal(run('EXISTS n'), 0)
  assert.deepEqual(await call('/incr/n?_token=secret', undefined, { headers: { authorization: '' } }), ok(1))
})

test('a body over the limit is refused, and not read to its end', async () => {
  const { run, call } = service({ maxBodySize: 100 })
  assert.deepEqual(await call('/set/k', 'x'.repeat(100)), ok('OK'))
  assert.equal((await call('/set/k', 'x'.repeat(101)))[0], 413)
  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(30)) })
  assert.equal((await call('/set/k', endless, { headers: { 'content-length': '5' } }))[0], 413)
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error('gone')) })
  assert.equal((await call('/set/k', broken))[0], 400)
  assert.equal(run('STRLEN k'), 100)
})

test('a malformed request is told what is wrong', async () => {
  const { db, call } = service()
  for (const [request, status, why] of [
    [['/', '{'], 400, /not JSON/],
    [['/', Uint8Array.of(255)], 400, /not UTF-8/],
    [['/', '{}'], 400, /JSON array/],
    [['/', []], 400, /not empty/],
    [['/pipeline', ['GET', 'k']], 400, /each an array/],
    [['/subscribe'], 400, /wrong number of arguments/],
    [['/ping', undefined, { method: 'DELETE' }], 405, /GET/],
    [['/ping', undefined, { headers: { 'upstash-response-format': 'xml' } }], 400, /json or resp2/],
    [['/ping', undefined, { headers: { ...BASE64.headers, ...RESP2.headers } }], 400, /base64/],
    [['/multi-exec', [['PING']], RESP2], 400, /JSON only/],
    ...['hello/3', 'client/reply/off', 'shutdown', 'quit'].map((path) => [[`/${path}`], 400, /lasting/]),
  ]) {
    const [got, { error }] = await call(...request)
    assert.equal(got, status, error)
    assert.match(error, why)
  }
  assert.equal(info(db, 'connected_clients'), '1')
  await db.close()
  assert.deepEqual(await call('/ping'), [500, { error: 'ERR This Redlet engine is closed' }])
})

test("one request's SELECT, MULTI or AUTH does not reach the next", async () => {
  const { db, run, call } = service()
  run('ACL SETUSER reader on >pw ~* +@read')
  await call('/pipeline', [
    ['SELECT', 1],
    ['SET', 'k', 'one'],
  ])
  assert.deepEqual(await call('/get/k'), ok(null))
  await call('/pipeline', [['MULTI'], ['SET', 'k', 'queued']])
  assert.deepEqual(await call('/exec'), [400, { error: 'ERR EXEC without MULTI' }])
  const [, [, denied]] = await call('/pipeline', [
    ['AUTH', 'reader', 'pw'],
    ['SET', 'k', 'v'],
  ])
  assert.match(denied.error, /^NOPERM/)
  assert.deepEqual(await call('/set/k/v/GET'), ok(null))
  assert.equal(info(db, 'connected_clients'), '1')
})

test("Upstash's script flag is accepted here, and on no other connection", async () => {
  const { db, call } = service()
  const script = '#!lua flags=allow-key-locking\nreturn 7'
  assert.deepEqual(await call('/', ['EVAL', script, 0]), ok(7))
  assert.throws(() => db.exec(['EVAL', script, 0]), /Unexpected flag in script shebang/)
})

test('a subscription is a stream of events, until either side ends it', async () => {
  const { db, run, send } = service()
  async function listen(path, init) {
    const reader = (await send(path, '', init)).body.getReader()
    return { reader, next: async () => Buffer.from((await reader.read()).value ?? 'END').toString() }
  }
  const aborter = new AbortController()
  const [plain, pattern, aborted] = [
    await listen('/subscribe/a/b'),
    await listen('/psubscribe/a*'),
    await listen('/subscribe/a', { signal: aborter.signal }),
  ]
  assert.equal(await plain.next(), 'data: subscribe,a,1\n\ndata: subscribe,b,2\n\n')
  assert.equal(await pattern.next(), 'data: psubscribe,a*,1\n\n')
  await aborted.next()
  aborter.abort()
  assert.equal(await aborted.next(), 'END')
  const waiting = plain.next()
  db.exec(['PUBLISH', 'a', 'two\nlines'])
  assert.equal(await waiting, 'data: message,a,two\ndata: lines\n\n')
  await plain.reader.cancel()
  assert.equal(run('PUBLISH b x'), 0)
  const monitor = await listen('/monitor')
  run('GET k')
  assert.match(await monitor.next(), /^data: "OK"\n\ndata: [\d.]+ \[0 .*\] "GET" "k"\n\n$/)
  await db.close()
  assert.match(await pattern.next(), /^data: pmessage,a\*,a,two/)
  assert.equal(await pattern.next(), 'END')
})

test('a subscriber that does not read is dropped at the output limit', async () => {
  const { db, send } = service({}, { 'client-output-buffer-limit': 'pubsub 100kb 0 0' })
  const response = await send('/subscribe/c')
  let heard = 0
  for (let i = 0; i < 50; i++) heard += db.exec(['PUBLISH', 'c', 'x'.repeat(10_000)])
  assert.ok(heard >= 9 && heard <= 12, `${heard} messages were queued`)
  assert.equal(await response.text(), '')
})

test('under appendfsync always, a response waits for storage, and reports its failure', async (t) => {
  t.mock.method(console, 'error', () => {})
  const appends = []
  const append = () => new Promise((resolve, reject) => appends.push({ resolve, reject }))
  const storage = { open() {}, read: () => [], append, replace() {}, close() {} }
  const handler = createHandler(await Redlet.create({ storage, config: { appendfsync: 'always' } }), {
    token,
  })
  const statuses = []
  for (const ending of ['resolve', 'reject']) {
    const request = new Request(`http://localhost/incr/n?_token=${token}`)
    const answered = handler(request).then(({ status }) => statuses.push(status))
    await new Promise(setImmediate)
    statuses.push('waiting')
    appends.pop()[ending](new Error('disk trouble'))
    await answered
  }
  assert.deepEqual(statuses, ['waiting', 200, 'waiting', 500])
})
