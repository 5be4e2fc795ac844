// The `redlet` prompt, which shares its parser and formatter with the playground.
import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { test } from 'node:test'
import { redisTool } from '../../scripts/tools/redis.mjs'
import { root } from '../../scripts/tools/system.mjs'
import { scratchDir } from '../support/package.mjs'
import { startRedis } from '../support/redis-server.mjs'

const cli = join(root, 'pkg', 'cli.js')
const options = (input) => ({ input, encoding: 'latin1', timeout: 120_000 })
const redlet = (input, ...flags) => spawnSync(process.execPath, [cli, ...flags], options(Buffer.from(input)))

const EVERY_SHAPE = String.raw`
SET plain value
SET "two words" 'it\'s "so"\n'
GET two" words"
SET bytes "\x00\xff\a\b\t\r\n\\\"\q\xzz é☕"
GET bytes
SET empty ""
MGET empty missing plain
INCRBY n -9007199254740993
INCR plain
NOPE a
RPUSH list 1 2 3 4 5 6 7 8 9 10 11
LRANGE list 0 -1
LRANGE missing 0 -1
BLPOP missing 0.01
XADD stream 1-1 a b c d
XRANGE stream - +
ZADD zset 1.5 a inf b
ZRANGE zset 0 -1 WITHSCORES
HSET hash a 1 b 2
HGETALL hash
HGETALL missing
SADD set 1 2
SMEMBERS set
SMEMBERS missing
MULTI
INCR plain
LRANGE list 0 9
EXEC
INFO cluster
XREAD STREAMS stream 0
EVAL "redis.setresp(3) return {true, false, {ok='fine'}, {}, {{{1}}}, {double=0.1}}" 0
EVAL "return {map={a={1}}}" 0
EVAL "return {map={a={{1, 2}}}}" 0
EVAL "return {map={a={map={b=1}}}}" 0
EVAL "return {map={a={map={b={1, 2}}}}}" 0
EVAL "return {map={a={}}}" 0
EVAL "return {verbatim_string={format='txt', string='as it is'}}" 0
`

for (const protocol of [2, 3]) {
  for (const flag of ['--no-raw', '--raw']) {
    test(`RESP${protocol} replies look as they do in redis-cli ${flag}`, async (t) => {
      const redis = await startRedis()
      t.after(redis.stop)
      const input = `HELLO ${protocol}\nECHO start${EVERY_SHAPE}`
      const real = spawnSync(redisTool('redis-cli'), ['-p', redis.port, flag], options(Buffer.from(input)))
      const afterHello = ({ stdout }) => stdout.slice(stdout.indexOf('start'))
      assert.match(real.stdout, /as it is/)
      assert.equal(afterHello(redlet(input, flag)), afterHello(real))
    })
  }
}

const CLEAN = `SET greeting "café au lait"\nRPUSH list 'a b' -1\nGET greeting\nLRANGE list 0 -1\n`
const RESULT = Buffer.from('OK\n2\ncafé au lait\na b\n-1\n').toString('latin1')
const eachLine = (replacement) => CLEAN.replace(/^.+$/gm, replacement)
const utf16 = (text) => Buffer.from(text, 'utf16le')

const SAME = {
  'nothing odd': CLEAN,
  'a BOM on each line, and CRLF': eachLine('\ufeff$&\r'),
  'CR alone, and Ctrl-Z': `${CLEAN.replaceAll('\n', '\r')}\x1a`,
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'big-endian UTF-16 with no BOM': utf16(CLEAN).swap16(),
  'blank lines, indents and comments': eachLine("\n# don't\n// run\n-- these\n\t $&  "),
  'copied prompts, fences and replies': `\`\`\`\n${eachLine('127.0.0.1:6379[2]> $&\nOK\n1) "a"\n(nil)')}redis>`,
  'other prompts': CLEAN.replace('SET', 'redis> SET').replace('GET', '> GET').replace('LR', '$ redis-cli LR'),
  "redis-cli's options and remarks": `$ redis-cli -h localhost -p 6380 --raw\n${eachLine('> $&\n2\nReading messages...')}`,
  'colour codes': eachLine('\x1b[1;32m$&\x1b[0m'),
  'curly quotes': CLEAN.replace(/"(.*)"/, '“$1”').replace(/'(.*)'/, '‘$1’'),
  'only non-breaking spaces': CLEAN.replaceAll(' ', '\u00a0'),
  'some invisible characters': CLEAN.replace(/^(\w+) (\w+) /gm, '$1\u00a0$2\u200b \u00a0'),
}

for (const [name, input] of Object.entries(SAME)) {
  test(`a file with ${name} gives the clean result`, () => {
    const { stdout, stderr, status } = redlet(input)
    assert.deepEqual({ stdout, stderr, status }, { stdout: RESULT, stderr: '', status: 0 })
  })
}

test('a line that is ambiguous or broken is named, and nothing runs', () => {
  for (const [line, cause] of [
    [Buffer.from('SET k café', 'latin1'), /not UTF-8/],
    ["SET k O'Brien\nSET j O'Neil", /quote ' is never closed/],
    ['SET k "a”', /closed by a curly one/],
    ['SET k "a"b', /needs a space after it/],
    ['RPUSH k 10\u00a0000', /non-breaking space follows 10/],
    ['SET k {"a":1}', /JSON. Put it in single quotes/],
    ['RPUSH k a \\\n  b', /does not continue a line/],
    ['SET k v\0', /NUL character/],
    ['LRANGE k 0 –1', /typographic dash/],
    ['RPUSH k a # the first', /may start a comment/],
    ['*1\r\n$4\r\nPING', /RESP/],
  ]) {
    const { stdout, stderr, status } = redlet(Buffer.concat([Buffer.from('PING\n'), Buffer.from(line)]))
    assert.match(stderr, /^redlet: line 2: /)
    assert.match(stderr, cause)
    assert.deepEqual([stdout, status], ['', 1])
  }
})

test('odd characters that are data stay as they are, and Lua and JSON may span lines', () => {
  const { stdout } = redlet(
    `ECHO "“a”\u00a0#"\nECHO O’Brien\nECHO #tag\nECHO ‘it’s’\nECHO '{\r\n# 1\r\n}'\nEVAL “\nreturn ‘x’” 0`,
  )
  assert.equal(Buffer.from(stdout, 'latin1').toString(), "“a”\u00a0#\nO’Brien\n#tag\nit's\n{\n# 1\n}\nx\n")
})

test('an error reply names its line and sets the status, and the rest still runs', () => {
  const { stdout, stderr, status } = redlet('\nGET\nCLIENT REPLY SKIP\nECHO unheard\nPING\nQUIT\nECHO never')
  assert.match(stderr, /^redlet: line 2: ERR wrong number/)
  assert.match(stdout, /command\n\nPONG\n$/)
  assert.equal(status, 1)
})

test('a wait that nobody could end is reported', () => {
  const { stdout, stderr, status } = redlet('BLPOP q 0\nPING')
  assert.match(stderr, /line 1: this would wait for ever/)
  assert.deepEqual([stdout, status], ['', 1])
})

test('--dir keeps the data from one run to the next', () => {
  const dir = scratchDir()
  assert.deepEqual(
    [redlet('INCR n', '--dir', dir).stdout, redlet('INCR n', '--dir', dir).stdout],
    ['1\n', '2\n'],
  )
})

test('in a terminal it prompts, completes, helps and can be interrupted', async (t) => {
  const inTerminal = 'import pty, sys; pty.spawn(sys.argv[1:])'
  const env = { ...process.env, TERM: 'xterm' }
  const child = spawn('python3', ['-c', inTerminal, process.execPath, cli], { env })
  t.after(() => child.kill())
  let screen = ''
  child.stdout.on('data', (text) => {
    screen += text
  })
  for (const [typed, shown] of [
    ['', 'redlet> '],
    ['SELECT 2\r', 'redlet[2]> '],
    ['MULTI\r', 'redlet[2](TX)> '],
    ['SET ladybird 7\rEXEC\r', '1) OK'],
    ['GET lady', 'lady'],
    ['\t', 'bird'],
    ['\r', '"7"'],
    ['EVAL "return\r', '...> '],
    ['42" 0\r', '(integer) 42'],
    ['HELP getrange\r', 'GETRANGE key start end'],
    ['redis> INCRBY n 20\r(integer) 20\rredis> INCRBY n 1\r', '(integer) 21'],
    ['BLPOP q 0\r', 'Waiting'],
    ['\x03', 'redlet> '],
    ['SUBSCRIBE news\r', 'redlet(subscribed mode)> '],
  ]) {
    child.stdin.write(typed)
    const signal = AbortSignal.timeout(60_000)
    while (!screen.includes(shown)) {
      await once(child.stdout, 'data', { signal }).catch(() => assert.fail(`no ${shown} in ${screen}`))
    }
    assert.doesNotMatch(screen, /\(error\)/)
    screen = ''
  }
  child.stdin.end('\x04')
  await once(child, 'exit')
})
