// What keeps a script from hanging or crashing its host. The language itself is compared with Redis elsewhere.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { engine, info, range, wire } from './helpers.mjs'

const TOO_MUCH_WORK = /more work than script-work-limit/
const TOO_MUCH_MEMORY = /more memory than script-memory-limit/

function limited(config) {
  const { db, run } = engine({ config })
  return { db, run, evaluate: (script) => db.exec(['EVAL', script, 0]) }
}

/** An engine on which a script yields almost at once, and goes on only by `tick`. */
function yielding() {
  const made = engine({ tick: 'manual', config: { 'busy-reply-threshold': 1 } })
  const finish = () => {
    for (let ticks = 0; made.db.tick().more; ticks++) assert.ok(ticks < 1000, 'the script does not end')
  }
  return { ...made, finish }
}

const DELAY = 'for i = 1, 1e6 do end'

for (const [name, script] of Object.entries({
  'a loop': 'while true do end',
  'a loop in pcall': 'while true do pcall(function() repeat until false end) end',
  'a loop in an error handler': 'xpcall(error, function() while true do end end)',
  'a loop in a coroutine':
    'while true do coroutine.resume(coroutine.create(function() while 1 do end end)) end',
  'tail calls': 'local function f() return f() end f()',
  'recursion without a loop': 'local function f(n) if n > 0 then f(n - 1) f(n - 1) end end f(99)',
  'a comparator': 'table.sort({1, 2}, function() while true do end end)',
  'a metamethod': 'return setmetatable({}, {__index = function() while true do end end}).x',
  'a pattern': "pcall(string.find, ('a'):rep(40), ('a*'):rep(40) .. 'b')",
  'a plain search': "string.find(('a'):rep(4e5), ('a'):rep(2e5) .. 'b', 1, true)",
  'shifting items': 'table.insert({}, -2^31, 1)',
  'encoding shared tables': 'local t = {} for i = 1, 15 do t = {t, t, t, t, t, t} end cmsgpack.pack(t)',
  'replying with shared tables': 'local t = {} for i = 1, 60 do t = {t, t} end return t',
  commands: "while true do redis.pcall('ping') end",
})) {
  test(`the work limit ends ${name}`, () => {
    const { evaluate } = limited({ 'script-work-limit': 2_000_000 })
    assert.throws(() => evaluate(script), TOO_MUCH_WORK)
    assert.equal(evaluate('return coroutine.running() == nil and 7'), 7)
  })
}

for (const [name, script] of Object.entries({
  'a table': 'local t = {} for i = 1, 1e9 do t[i] = i end',
  'many tables': 'local t while true do pcall(function() t = {t} end) end',
  'a doubling string': "local s = 'x' while true do s = s .. s end",
  'one string': "pcall(string.rep, 'abc', 2^31 - 1)",
  'a substitution': "return (('x'):rep(1e4):gsub('.', ('y'):rep(1e4)))",
  arguments: 'local function f(...) return (f(1, ...)) end f()',
  coroutines:
    'local t = {} for i = 1, 1e9 do t[i] = coroutine.wrap(function() coroutine.yield() end) t[i]() end',
  source: "loadstring(('x=1 '):rep(5e5))",
  'a reply': "local s, t = ('x'):rep(1e5), {} for i = 1, 1e4 do t[i] = s end return t",
})) {
  test(`the memory limit ends ${name}`, () => {
    const { db, evaluate } = limited({ 'script-memory-limit': '4mb' })
    assert.throws(() => evaluate(script), TOO_MUCH_MEMORY)
    assert.ok(Number(info(db, 'used_memory_lua')) < 400_000)
    assert.equal(evaluate('return 7'), 7)
  })
}

test('garbage does not count towards the memory limit', () => {
  const { evaluate } = limited({ 'script-memory-limit': '1mb' })
  assert.equal(
    evaluate("local n = 0 for i = 1, 300 do n = n + #(('x'):rep(1e5) .. i) end return n"),
    30_000_792,
  )
})

test('deep nesting is an error, never a trap', () => {
  const { db, evaluate } = limited()
  for (const opener of ['(', '{', 'function() return ', '- ', 'a[', 'f(', "'a' .. ", '2 ^ ']) {
    assert.throws(() => evaluate(`return ${opener.repeat(1e5)}`), /too many syntax levels/)
  }
  assert.equal(evaluate(`return ${'(function() return '.repeat(60)}7${' end)()'.repeat(60)}`), 7)
  assert.throws(() => evaluate(`return type(${'1,'.repeat(300)}1)`), /too complex/)
  const json = 'local c = cjson.new() c.encode_max_depth(1e9) c.decode_max_depth(1e9)'
  assert.throws(() => evaluate(`${json} c.decode(('['):rep(1e6))`), /too many nested/)
  assert.throws(() => evaluate(`${json} local t = {} t[1] = t c.encode(t)`), /excessive nesting/)
  assert.throws(() => evaluate("cmsgpack.unpack(('\\145'):rep(1e6))"), /stack overflow/)
  assert.throws(() => evaluate("local function f() ('x'):gsub('.', f) end f()"), /C stack overflow/)
  assert.equal(evaluate('local t for i = 1, 2e5 do t = {t} end collectgarbage() return #t'), 1)
  const cyclic = db.exec(['EVAL', 'local t = {} t[1] = t return t', 0]).flat(Number.POSITIVE_INFINITY)
  assert.match(cyclic[0].message, /reached lua stack limit/)
})

test('a library that never finishes loading is refused', () => {
  const { db } = limited()
  const code = "#!lua name=a\nlocal s = ('x'):rep(1e4) while true do s:find('y', 1, true) end"
  assert.throws(() => db.exec(['FUNCTION', 'LOAD', code]), /FUNCTION LOAD timeout/)
})

test('a long script yields, others get BUSY, and SCRIPT KILL ends it', async () => {
  const { db, run } = yielding()
  const running = db
    .connect()
    .send(['EVAL', 'table.sort({1, 2}, function() while 1 do pcall(type) end end)', 0])
  assert.equal(db.tick().more, true)
  assert.throws(() => run('GET k'), /^ReplyError: BUSY .* SCRIPT KILL/)
  assert.throws(() => run('FUNCTION KILL'), /BUSY/)
  assert.throws(() => run('SHUTDOWN'), /BUSY/)
  assert.equal(run('SCRIPT KILL'), 'OK')
  await assert.rejects(running, /Script killed by user/)
  assert.equal(run('PING'), 'PONG')
})

test('FUNCTION STATS shows the busy function, and FUNCTION KILL ends it', async () => {
  const { db, run, clock } = yielding()
  db.exec([
    'FUNCTION',
    'LOAD',
    "#!lua name=a\nredis.register_function('spin', function() while 1 do end end)",
  ])
  const running = db.connect().send(['FCALL', 'spin', 0])
  clock.advance(30)
  assert.deepEqual(run('FUNCTION STATS')[1], [
    'name',
    'spin',
    'command',
    ['FCALL', 'spin', '0'],
    'duration_ms',
    30,
  ])
  assert.equal(run('FUNCTION KILL'), 'OK')
  await assert.rejects(running, /killed by user/)
})

test('a script that yields stays atomic and sees one instant', async () => {
  const { db, run, clock, finish } = yielding()
  run('SET brief v PX 10')
  const effects = []
  db.onWrite((effect) => effects.push(effect))
  const popped = db.connect().send(['BLPOP', 'q', 0])
  const script = `redis.call('rpush', 'q', 'first') ${DELAY} redis.call('lpush', 'q', 'last') return redis.call('get', 'brief')`
  const running = db.connect().send(['EVAL', script, 0])
  clock.advance(1000)
  assert.equal(run('WATCH brief'), 'OK')
  assert.throws(() => run('SCRIPT KILL'), /UNKILLABLE/)
  assert.deepEqual(effects, [])
  finish()
  assert.equal(await running, 'v')
  assert.deepEqual(await popped, ['q', 'last'])
  assert.equal(run('GET brief'), null)
})

test('input behind a busy script waits for it', () => {
  const { db, finish } = yielding()
  const client = wire(db)
  client.connection.write(
    `EVAL "redis.call('select', 1) ${DELAY} return redis.call('incr', 'n')" 0\r\nGET n\r\n`,
  )
  assert.equal(client.take(), '')
  finish()
  assert.equal(client.take(), ':1\r\n$-1\r\n')
})

test('a script outlives its client', () => {
  const { db, run, finish } = yielding()
  const client = wire(db)
  client.connection.write(`EVAL "redis.call('incr', 'n') ${DELAY} redis.call('incr', 'n')" 0\r\n`)
  client.connection.close()
  finish()
  assert.equal(run('GET n'), '2')
  assert.equal(info(db, 'connected_clients'), '1')
})

test('the timer runs a busy script on, though the clock stands still', async () => {
  const { db } = engine({ config: { 'busy-reply-threshold': 1 } })
  assert.equal(await db.connect().send(['EVAL', `${DELAY} return 7`, 0]), 7)
})

test('inside EXEC a script cannot yield, so the work limit applies', async () => {
  const client = engine({ config: { 'busy-reply-threshold': 1, 'script-work-limit': 1e6 } }).db.connect()
  client.exec(['MULTI'])
  client.exec(['EVAL', 'while true do end', 0])
  assert.match((await client.send(['EXEC']))[0].message, TOO_MUCH_WORK)
})

test('a script propagates its effects as one write, and a library as its command', () => {
  const { db, evaluate } = limited()
  const effects = []
  db.onWrite((effect) =>
    effects.push(effect.map((command) => command.map((word) => Buffer.from(word)).join(' '))),
  )
  evaluate(
    "redis.call('set', 'a', 1) redis.set_repl(0) redis.call('set', 'b', 1) redis.set_repl(3) redis.call('incr', 'a')",
  )
  const code = "#!lua name=a\nredis.register_function('f', function() end)"
  db.exec(['FUNCTION', 'LOAD', code])
  assert.deepEqual(effects, [['set a 1', 'incr a'], [`FUNCTION LOAD ${code}`]])
})

test('EVAL keeps the 500 scripts used last, and all that SCRIPT LOAD gave', () => {
  const { db, evaluate } = limited()
  const loaded = db.exec(['SCRIPT', 'LOAD', "return 'loaded'"])
  const digest = (script) => evaluate(`return redis.sha1hex('${script}')`)
  const [first, second] = [digest('return 0'), digest('return 1')]
  for (const script of [...range(500, (i) => `return ${i}`), 'return 0', 'return 500']) evaluate(script)
  assert.deepEqual(db.exec(['SCRIPT', 'EXISTS', loaded, first, second]), [1, 1, 0])
})

test("Upstash's flag is accepted only on request", () => {
  const { run, evaluate } = limited()
  const script = '#!lua flags=allow-key-locking\nreturn 1'
  assert.throws(() => evaluate(script), /Unexpected flag/)
  run('CONFIG SET script-allow-key-locking yes')
  assert.equal(evaluate(script), 1)
})

test('an asynchronous flush frees libraries in ticks', () => {
  const { db, run, finish } = yielding()
  for (let i = 0; i < 100; i++) {
    db.exec(['FUNCTION', 'LOAD', `#!lua name=l${i}\nredis.register_function('f${i}', function() end)`])
  }
  run('FUNCTION FLUSH ASYNC')
  assert.deepEqual(run('FUNCTION LIST'), [])
  assert.equal(info(db, 'lazyfree_pending_objects'), '101')
  finish()
  assert.equal(info(db, 'lazyfreed_objects'), '101')
})
