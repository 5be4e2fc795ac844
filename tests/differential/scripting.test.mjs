import { quote } from '../support/resp.mjs'
import { cases } from './harness/index.mjs'

/** EVAL of each line, with no keys. */
const evals = (template) =>
  String.raw(template)
    .trim()
    .split('\n')
    .map((script) => `EVAL ${quote(script.trim())} 0`)
const load = (name, code, option = '') => `FUNCTION LOAD ${option} ${quote(`#!lua name=${name}\n${code}`)}`
const RETURN_1 = 'e0e1f9fabfc9d4800c877a703b823ac0578ff8db'

cases`
SCRIPT FLUSH
FUNCTION FLUSH

== keys, arguments and the cache
EVAL "return {KEYS, ARGV, #KEYS}" 2 a b "\x00\xff" ""
EVAL "return 1" x
EVAL "return 1" -1
EVAL "return +" 1
EVAL "return +" 0
SCRIPT LOAD "return +"
EVALSHA a x
EVALSHA ${RETURN_1} x
EVALSHA ${RETURN_1} 0
SCRIPT LOAD "return 1"
EVALSHA ${RETURN_1.toUpperCase()} 0
EVALSHA_RO ${RETURN_1} 0
SCRIPT EXISTS a ${RETURN_1} ${RETURN_1.toUpperCase()}
SCRIPT FLUSH x
SCRIPT FLUSH SYNC x
SCRIPT FLUSH ASYNC
SCRIPT EXISTS ${RETURN_1}
SCRIPT KILL

== scripts that users of other Redis doubles reported as failing
EVAL "local t = cmsgpack.unpack(cmsgpack.pack({7,'pear'})) return {t[1],t[2]}" 0
EVAL "return {cjson.decode(ARGV[1]).qty, cjson.encode({1,2}), redis.sha1hex('pear')}" 0 '{"qty":4}'
EVAL "return {bit.band(12,10), _VERSION, tostring(8/2)}" 0
SET colour red
EVAL "return redis.call('SET',KEYS[1],'blue','GET')" 1 colour
EVAL "return redis.call('SET',KEYS[1],string.char(255,0,200))" 1 blob
EVAL "return {string.byte(redis.call('GET',KEYS[1]),1,3)}" 1 blob
EVAL "redis.call('SET',string.char(200),'x') redis.call('SET',string.char(201),'y')" 0

== Lua values as replies
${evals`
return {1, 2.9, -2.9, 'a', true, false, {}, {{1}}, nil, 5}
return {1e100, 0/0, 2^63, -2^63, cjson.null, type, _G}
return {{double = 1.5}, {double = 0/0}, {double = -1/0}, {big_number = '1\n2'}, {map = {a = 1, b = {2}}}, {set = {a = 1, b = false}}}
return {{verbatim_string = {format = 'md', string = 'x'}}, {verbatim_string = {format = 'abcde', string = 't'}}, {verbatim_string = {}}}
return {{ok = 'a\nb\0c'}, {err = '\r\na\r\nb\r\n'}, {err = ''}, {err = 1, ok = 2, double = '1', 5}}
redis.setresp(3) return {true, false}
return setmetatable({}, {__index = function() return 1 end})
return 1, 2
return
`}

== replies as Lua values
HSET h f v
SADD s m
ZADD z 1.5 m
${['', 'redis.setresp(3)'].map(
  (protocol) =>
    `EVAL "${protocol} return cjson.encode{redis.call('hgetall', 'h'), redis.call('smembers', 's'), redis.call('zscore', 'z', 'm'), redis.call('mget', 'x', 'h'), {redis.call('blpop', 'q', 0)}, redis.call('set', 'k', 1), redis.pcall('incr', 'h'), redis.call('zrange', 'z', 0, -1, 'withscores'), redis.call('incrby', 'n', 2^53)}" 0`,
)}

== errors
SET s x
${evals`
error('a')
error({err = 'CODE b'})
error({})
error()
error(true)
error({err = 5})
local function f() error('x', 2) end local function g() return f() end g()
coroutine.wrap(function() redis.call('incr', 's') end)()
redis.call('incr', 's')
return redis.pcall('incr', 's')
return {pcall(redis.call, 'incr', 's')}
return {xpcall(function() redis.call('nope') end, type)}
redis.call()
return redis.pcall({})
return redis.pcall('config', 'nope')
return redis.pcall('get')
return redis.pcall('multi')
return redis.pcall('eval', 'return 1', 0)
x = 1
return os.time()
`}

== the rest of the redis table
${evals`
return {redis.error_reply(), redis.error_reply('a'), redis.error_reply('-a b'), redis.error_reply(''), redis.error_reply('\r\na\r\n').err}
return {redis.status_reply('a b'), redis.status_reply(1)}
return {redis.sha1hex(''), redis.sha1hex(1), redis.sha1hex({})}
redis.sha1hex()
redis.setresp()
redis.setresp(4)
redis.set_repl()
redis.set_repl(4)
redis.log(1)
redis.log('a', 'b')
redis.log(4, 'b')
return {redis.log(redis.LOG_DEBUG, 'x'), redis.replicate_commands(), redis.breakpoint(), redis.REDIS_VERSION, redis.REDIS_VERSION_NUM}
return {redis.acl_check_cmd('get', 'a'), pcall(redis.acl_check_cmd, 'nope')}
local names = {} for name in pairs(redis) do names[#names + 1] = name end table.sort(names) return names
`}

== a script is a client of its own
@events
b> BLPOP q 0
c> WATCH k
EVAL "redis.call('select', 3) redis.call('set', 'k', 3, 'px', 100) return redis.call('time')" 0
GET k
EVAL "redis.call('rpush', 'q', 1) redis.call('set', 'k', 0) return redis.call('lpush', 'q', 2)" 0
c> MULTI
c> EXEC
MULTI
EVAL "return redis.call('incr', 'k')" 0
EVAL "error('x')" 0
EVAL "return redis.call('blpop', 'none', 0)" 0
EXEC

== shebangs and read-only scripts
${['#!lua', '#!\nreturn 1', "#!lua 'a\n", '#!LUA\n', '#!lua a=b\n', '#!lua flags=no-writes,\n', '#!lua flags=allow-key-locking\n'].map((script) => `EVAL ${quote(script)} 0`)}
EVAL "#!lua flags= flags=no-cluster,allow-stale,allow-cross-slot-keys\nerror('x')" 0
EVAL "#!lua flags=no-writes\nreturn redis.call('set', 'k', 1)" 0
EVAL_RO "#!lua\nreturn 1" 0
EVAL_RO "return redis.call('get', 'k')" 0
EVAL_RO "return redis.call('publish', 'c', 'm')" 0

== scripts over maxmemory
CONFIG SET maxmemory 1
EVAL "return redis.call('set', 'k', 1)" 0
EVAL "redis.call('del', 'k') return redis.call('set', 'k', 1)" 0
EVAL "#!lua\nreturn 1" 0
EVAL "#!lua flags=no-writes\nreturn 1" 0
EVAL "#!lua flags=allow-oom\nreturn redis.call('set', 'j', 1)" 0
CONFIG SET maxmemory 0

== loading, calling and removing functions
${load('lib', "local n = 0 redis.register_function('count', function(keys, args) n = n + 1 return {n, keys, args} end)")}
FCALL count 1 k a
FCALL COUNT 0
FCALL_RO count 0
FCALL count x
FCALL count 1
FCALL nope x
${load('lib', 'return')}
${load('lib', 'return +', 'REPLACE')}
${load('other', "redis.register_function('Count', function() end)")}
FCALL count 0
${load('lib', "redis.register_function{function_name = 'f', callback = function() error('x') end, description = 'd', flags = {'allow-oom', 'NO-writes'}}", 'REPLACE')}
FCALL count 0
FCALL_RO f 0
FUNCTION LIST WITHCODE LIBRARYNAME L*
FUNCTION LIST LIBRARYNAME x
FUNCTION LIST LIBRARYNAME
FUNCTION LIST WITHCODE WITHCODE
FUNCTION STATS
FUNCTION KILL
FUNCTION DELETE LIB
FUNCTION DELETE lib
FCALL f 0
FUNCTION FLUSH x
FUNCTION FLUSH SYNC x

== what a library may do while loading
${['return 1', '#!lua name=a', '#!lua\n', '#!x name=a\n', '#!lua name=a-\n', '#!lua name=a name=b\n', '#!lua a=b\n'].map((code) => `FUNCTION LOAD ${quote(code)}`)}
FUNCTION LOAD x y
${[
  '',
  "error('x')",
  'a = 1',
  "redis.call('ping')",
  'redis.register_function()',
  'redis.register_function(1)',
  'redis.register_function({}, 1)',
  "redis.register_function('f', 1)",
  "redis.register_function('f-', function() end)",
  "for i = 1, 2 do redis.register_function('f', function() end) end",
  'redis.register_function{1}',
  'redis.register_function{[{}] = 1}',
  'redis.register_function{}',
  "redis.register_function{function_name = 'f'}",
  'redis.register_function{flags = 1}',
  "redis.register_function{flags = {'x'}}",
  'redis.register_function{description = {}}',
  "local r = redis r.register_function('late', function() r.register_function('g', type) end) r.register_function('keys', function() return KEYS end)",
].map((code) => load('lib', code))}
FCALL late 0
FCALL keys 0
FUNCTION FLUSH
`
