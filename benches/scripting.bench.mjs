// Scripts in Redlet and in Redis. Each side's own CPU time is counted, so the network and a busy machine are not.
import { Redlet } from 'redlet'
import { startRedis } from '../tests/support/redis-server.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { check, race } from './race.mjs'

const COMMANDS = {
  'SET and GET': `
    for i = 1, 50000 do redis.call('SET', 'key:' .. i % 1000, i) redis.call('GET', 'key:' .. i % 1000) end
    return 1`,
  'a sliding-window limiter': `
    for now = 1, 15000 do
      redis.call('ZREMRANGEBYSCORE', 'window', 0, now - 100)
      if redis.call('ZCARD', 'window') < 1000 then redis.call('ZADD', 'window', now, now) end
      redis.call('PEXPIRE', 'window', 60000)
    end
    return redis.call('DEL', 'window')`,
  'a job queue': `
    local n = 0
    for id = 1, 15000 do
      redis.call('HSET', 'job:' .. id, 'name', 'mail', 'data', '{"to":"a@example.com"}', 'attempts', 0)
      redis.call('LPUSH', 'wait', id)
      local job = 'job:' .. redis.call('RPOP', 'wait')
      n = n + #redis.call('HGETALL', job) + redis.call('DEL', job)
    end
    return n`,
}

const COMPUTATION = {
  arithmetic: 'local s = 0 for i = 1, 5e6 do s = (s + i * 3) % 1000003 end return s',
  'recursive calls': `
    local function fib(n) if n < 2 then return n end return fib(n - 1) + fib(n - 2) end
    return fib(29)`,
  'a sieve': `
    local crossed, count = {}, 0
    for i = 1, 1e6 do crossed[i] = false end
    for i = 2, 1e6 do
      if not crossed[i] then count = count + 1 for j = i * 2, 1e6, i do crossed[j] = true end end
    end
    return count`,
  'objects and closures': `
    local Point, sum = {}, 0
    Point.__index = Point
    function Point:plus(other) return setmetatable({x = self.x + other.x, y = self.y + other.y}, Point) end
    local p = setmetatable({x = 1, y = 2}, Point)
    for i = 1, 2e5 do local q = p:plus(p) sum = sum + (function() return q.x + i end)() end
    return sum`,
  'library calls': `
    local h, text = 0, ('abcdefghij'):rep(10)
    for i = 1, 4e5 do h = bit.bxor(bit.lshift(h, 5), text:byte(i % 100 + 1), math.floor(i / 3)) end
    return h`,
  'building strings': `
    local parts = {}
    for i = 1, 1e5 do table.insert(parts, string.format('%s=%d', 'k' .. i, i):upper()) end
    return #table.concat(parts, ',')`,
  patterns: `
    local text, n = ('user:1234:name=Ada Lovelace; '):rep(100), 0
    for i = 1, 200 do
      for id, name in text:gmatch('(%d+):%a+=([^;]+)') do n = n + #id + #name end
      n = n + select(2, text:gsub('%s+', '_'))
    end
    return n`,
  'sorting with a comparator': `
    local t = {}
    for i = 1, 3e4 do t[i] = i * 7919 % 100003 end
    table.sort(t, function(a, b) return a > b end)
    return t[100]`,
  'cjson and cmsgpack': `
    local job, n = {id = 12345, name = 'send-mail', tags = {'a', 'b', 'c'}, opts = {delay = 1.5, lifo = false}}, 0
    for i = 1, 1e4 do n = n + cjson.decode(cjson.encode(job)).id + cmsgpack.unpack(cmsgpack.pack(job)).id end
    return n`,
}

const server = await startRedis()
const redis = await RespClient.connect(server.port)
const db = new Redlet()

async function redisMilliseconds() {
  const { text } = await redis.call('INFO', 'cpu')
  const seconds = (name) => Number(new RegExp(`^used_cpu_${name}:(.*)`, 'm').exec(text)[1])
  return (seconds('user') + seconds('sys')) * 1000
}

function ownMilliseconds() {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

/** `least` is the goal for Redis's time over Redlet's. */
async function compare(kind, scripts, least) {
  for (const [name, script] of Object.entries(scripts)) {
    const expected = (await redis.call('EVAL', script, 0)).text
    const contenders = {
      Redlet() {
        const start = ownMilliseconds()
        check(String(db.exec(['EVAL', script, 0])), expected)
        return ownMilliseconds() - start
      },
      async Redis() {
        const start = await redisMilliseconds()
        await redis.call('EVAL', script, 0)
        return (await redisMilliseconds()) - start
      },
    }
    await race(`${kind}: ${name}`, contenders, { selfTimed: true, rounds: 7, goals: { Redis: least } })
  }
}

await compare('commands', COMMANDS, 1)
await compare('computation', COMPUTATION, 0.4)
redis.close()
server.stop()
await db.close()
