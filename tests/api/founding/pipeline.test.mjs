import assert from 'node:assert/strict'
import { test } from 'node:test'
import { encodeCommand } from '../../support/resp.mjs'
import { engine, info, START, wire } from '../helpers.mjs'

test('pipeline: inline and multibulk requests parse at any chunk boundary', () => {
  const request = `${encodeCommand(['SET', 'k', 'a\r\nb'])}GET k\r\n\r\nECHO "x\\x41 y"\n${encodeCommand(['ECHO', ''])}`
  const { connection, take } = wire(engine().db)
  for (let first = 0; first <= request.length; first++) {
    for (let second = first; second <= request.length; second++) {
      for (const chunk of [request.slice(0, first), request.slice(first, second), request.slice(second)]) {
        connection.write(chunk)
      }
      assert.equal(take(), '+OK\r\n$4\r\na\r\nb\r\n$4\r\nxA y\r\n$0\r\n\r\n', `cut at ${first} and ${second}`)
    }
  }
})

test('pipeline: the reply buffer gives the replies to one write in one piece', () => {
  const pieces = []
  const connection = engine().db.connectRaw({ onData: (bytes) => pieces.push(Buffer.from(bytes).toString()) })
  connection.write('INCR n\r\n'.repeat(3))
  assert.deepEqual(pieces, [':1\r\n:2\r\n:3\r\n'])
})

test('pipeline: one table of declarations drives dispatch, COMMAND and the docs', () => {
  const { db, run } = engine()
  const docs = db.commandDocs()
  assert.equal(run('COMMAND COUNT'), docs.filter(({ name }) => !name.includes('|')).length)
  for (const { name, arity } of docs) {
    assert.deepEqual(db.exec(['COMMAND', 'INFO', name])[0].slice(0, 2), [name, arity])
    if (arity < 0) continue
    const surplus = [...name.split('|'), ...Array(arity).fill('x')]
    assert.throws(
      () => db.exec(surplus),
      (error) => error.message.includes(`arguments for '${name}' command`),
      name,
    )
  }
})

test('pipeline: reusing the last command never mistakes a similar name for it', () => {
  const { run } = engine()
  run('SET k abc')
  assert.deepEqual([run('GET k'), run('get k'), run('GETEX k'), run('GET k')], ['abc', 'abc', 'abc', 'abc'])
  for (const name of ['GE', 'GETT', 'GEU', "'ET"]) assert.throws(() => run(`${name} k`), /unknown command/)
  assert.deepEqual([run('OBJECT ENCODING k'), run('OBJECT IDLETIME k')], ['embstr', 0])
})

test('pipeline: the existence, arity and protected-command checks', () => {
  const { db, run } = engine()
  assert.throws(() => run('NOPE a'), {
    message: "ERR unknown command 'NOPE', with args beginning with: 'a' ",
  })
  assert.throws(() => run('GET'), { message: "ERR wrong number of arguments for 'get' command" })
  const refused = wire(db)
  refused.connection.write('DEBUG SET-ACTIVE-EXPIRE 1\r\n')
  assert.match(refused.take(), /^-ERR DEBUG command not allowed/)
  assert.equal(engine({ config: { 'enable-debug-command': 'yes' } }).run('DEBUG SET-ACTIVE-EXPIRE 1'), 'OK')
})

test('pipeline: MULTI queues, and a refused command makes EXEC abort', () => {
  const { db, run } = engine()
  assert.deepEqual([run('MULTI'), run('SET k v'), db.connect().exec(['GET', 'k'])], ['OK', 'QUEUED', null])
  assert.throws(() => run('GET'), /wrong number/)
  assert.throws(() => run('EXEC'), { code: 'EXECABORT' })
  assert.equal(run('GET k'), null)
})

test('pipeline: the slowlog records commands over its threshold', () => {
  const { run } = engine()
  run('SET quick v')
  assert.equal(run('SLOWLOG LEN'), 0)
  run('CONFIG SET slowlog-log-slower-than 0')
  run('SET k v')
  const [[, time, , command]] = run('SLOWLOG GET 1')
  assert.deepEqual([time, command], [START / 1000, ['SET', 'k', 'v']])
})

test('pipeline: MONITOR shows every command, however it came', () => {
  const { db, run } = engine()
  const lines = []
  const monitor = db.connect()
  monitor.onPush((line) => lines.push(line.replace(/ \S+\]/, ']')))
  monitor.exec(['MONITOR'])
  run('SET k é')
  wire(db).connection.write('MULTI\r\nGET k\r\nEXEC\r\n')
  const commands = ['"SET" "k" "\\xc3\\xa9"', '"MULTI"', '"GET" "k"', '"EXEC"']
  assert.deepEqual(
    lines,
    commands.map((command) => `2000000000.000000 [0] ${command}`),
  )
})

test('pipeline: commandstats counts calls, rejections and failures', () => {
  const { db } = engine()
  db.batch([['INCR', 'n'], ['INCR'], ['SET', 'n', 'x'], ['INCR', 'n']])
  assert.match(info(db, 'cmdstat_incr'), /^calls=2,.*rejected_calls=1,failed_calls=1$/)
})

test('pipeline: onWrite propagates each effect, whole and with absolute times', () => {
  const { db, clock, run } = engine()
  const effects = []
  const stop = db.onWrite((commands) => effects.push(commands.map((command) => command.join(' '))))
  for (const line of ['SET k v EX 10', 'GET k', 'SET k other NX', 'DEL none']) run(line)
  for (const line of ['MULTI', 'INCR a', 'SELECT 2', 'INCR b', 'EXEC']) run(line)
  clock.advance(10_001)
  stop()
  run('SET unheard v')
  assert.deepEqual(effects, [
    [`SET k v PXAT ${START + 10_000}`],
    ['INCR a', 'SELECT 2', 'INCR b', 'SELECT 0'],
    ['DEL k'],
  ])
})
