import { cases, times } from './harness/index.mjs'

const long = (length) => 'x'.repeat(length)
const ONE_OF_EACH = ['SET string v', 'RPUSH list v', 'SADD set v', 'ZADD zset 1 v', 'HSET hash f v']
const READ_TTL = ['TTL k', 'PTTL k', 'EXPIRETIME k', 'PEXPIRETIME k']

cases`
@events
== keys are counted, typed and removed
${ONE_OF_EACH}
${['string', 'list', 'set', 'zset', 'hash', 'none'].map((key) => `TYPE ${key}`)}
EXISTS string string none hash
TOUCH string none list
DEL string string none list
UNLINK set none

== RENAME carries the value and the TTL, and drops the target's
${ONE_OF_EACH}
EXPIRE string 100
EXPIRE list 200
RENAME string new
RENAME new set
RENAME hash list
SET other v
RENAME other set
RENAME zset zset
RENAME none none
RENAMENX zset zset
RENAMENX zset list
RENAMENX zset free
RENAMENX none free

== RENAME and MOVE wake a blocked client, and break watches
b> BLPOP queue 0
c> SELECT 1
c> BLPOP list 0
d> WATCH from
RPUSH from x
d> UNWATCH
d> WATCH from
RENAME from queue
d> MULTI
d> EXEC
RPUSH list y
MOVE list 1

== MOVE
SET k v EX 100
MOVE k 1
MOVE k 1
SET k w
MOVE k 1
${['0', '16', '-1', 'x', '4294967297'].map((db) => `MOVE k ${db}`)}

== COPY makes a value of its own
${ONE_OF_EACH}
EXPIRE hash 100
COPY hash twin
HSET twin g w
COPY list twin
COPY list twin REPLACE
COPY twin list replace
COPY string string DB 1
COPY set string DB 5 REPLACE DB 1
COPY none twin
${['', 'DB 0', 'DB', 'DB x', 'DB 16', 'DB 4294967297', 'nonsense'].map((rest) => `COPY none none ${rest}`)}

== a TTL is set, read in every unit, and taken away
${READ_TTL}
EXPIRE k 10
PERSIST k
SET k v
${READ_TTL}
PERSIST k
${['PEXPIRE k 1499', 'PEXPIRE k 1500', 'EXPIREAT k 2000000007', 'PEXPIREAT k 9223372036854775807'].flatMap(
  (line) => [line, ...READ_TTL],
)}
PERSIST k

== EXPIRE's conditions
${['', 'EX 100'].flatMap((ttl) =>
  ['NX', 'XX', 'GT', 'LT', 'xx lt', 'GT XX'].flatMap((condition) =>
    [-1, 50, 100, 150].flatMap((seconds) => [`SET k v ${ttl}`, `EXPIRE k ${seconds} ${condition}`, 'TTL k']),
  ),
)}

== EXPIRE's errors
SET k v
${['x nonsense', 'x NX XX', '1 NX GT', '1 GT LT', 'x', '9223372036854776', '-9223372036854776'].map((rest) => `EXPIRE k ${rest}`)}
PEXPIRE k 9223372036854775807
EXPIREAT none 9223372036854775807
PEXPIRE k -9223372036854775808

== an expired key is gone for every command
${[
  'EXISTS k',
  'TYPE k',
  'TTL k',
  'DEL k',
  'PERSIST k',
  'EXPIRE k 5',
  'RENAME k other',
  'RENAMENX live k',
  'RENAME live k',
  'COPY live k',
  'MOVE k 1',
  'OBJECT ENCODING k',
  'KEYS *',
  'SCAN 0 ~exact',
].flatMap((line) => ['SET live v', 'SET k v PX 10', '@advance 20 lazily', line, 'DBSIZE'])}
FLUSHALL
SET k v PX 10
@advance 20 lazily
RANDOMKEY ~exact

== KEYS takes Redis's patterns
MSET ${times(12, (i) => `key:${i} v`)} "" v a v b v - v ] v ^ v "\\" v "*" v "\xff" v
${['*', '**', '""', '?', 'key:?', '*:1*', '[a-b]', '[b-a]', '[^a]', '[]', '[^]', '[a', '[a-]', '[\\]]', '\\*', '\\', '[^-a]'].map((pattern) => `KEYS ${pattern}`)}
KEYS "[a-\xff]"

== a pattern may have a thousand runs of stars
SET ${long(1100)} v
${[1000, 1001].flatMap((runs) => [`KEYS ${'*?'.repeat(runs)}`, `KEYS ${'**?'.repeat(runs)}**`])}

== SCAN's options
${ONE_OF_EACH}
SCAN 0 COUNT 100 TYPE HASH ~exact
SCAN 0 COUNT 4294967296 MATCH z* ~exact
SCAN 0 COUNT 100 TYPE nonsense ~exact
${['-1', '""', '-0', '-+1', '" -1"', '0x1', '18446744073709551616', '0 COUNT 0', '0 COUNT x', '0 MATCH', '0 NOVALUES'].map((rest) => `SCAN ${rest}`)}

== a string is embedded while it fits beside its key and its TTL
${[32, 33, 39, 40, 41, 44, 45].flatMap((length) => [
  `SET k ${long(length)}`,
  'OBJECT ENCODING k',
  'COPY k copy REPLACE',
  'OBJECT ENCODING copy',
  'RENAME k kk',
  'OBJECT ENCODING kk',
  `SET k ${long(length)}`,
  'EXPIRE k 100',
  'OBJECT ENCODING k',
  `SET k ${long(length)} KEEPTTL`,
  'OBJECT ENCODING k',
  `SET k ${long(length)}`,
  'OBJECT ENCODING k',
  `SET k ${long(length)} EX 100`,
  'OBJECT ENCODING k',
  'PERSIST k',
  'RENAME k j',
  'OBJECT ENCODING j',
])}

== idle time grows until a key is used
SET k v
@advance 5s
TYPE k
TTL k
EXISTS k
OBJECT IDLETIME k
TOUCH k
OBJECT IDLETIME k
OBJECT IDLETIME none
OBJECT FREQ k
OBJECT FREQ none
OBJECT REFCOUNT k ~exact
OBJECT nonsense k

== use is counted under an LFU policy
CONFIG SET maxmemory-policy allkeys-lfu lfu-log-factor 0
SET k v
OBJECT FREQ k ~exact
${[
  'GET k',
  'SET k w',
  'SET k w XX',
  'SET k w NX',
  'SET k 1 GET',
  'INCR k',
  'APPEND k 1',
  'EXPIRE k 100',
  'PERSIST k',
  'RENAME k other\nRENAME other k',
  'GET k\nMOVE k 1\nSWAPDB 0 1',
  'COPY k other',
  'COPY other k REPLACE',
  'DEL k\nHSET k f v',
  'HSET k f v',
  'HEXPIRE k 100 FIELDS 1 f',
  'HEXPIRE k x FIELDS 1 f',
  'HTTL k FIELDS 1 f',
  'HSCAN k 0',
].flatMap((lines) => [lines, 'OBJECT FREQ k ~exact'])}
OBJECT IDLETIME k
`

cases`
== a key that has expired but is still there
@events
${[
  'SORT none STORE k',
  'BITOP AND k none',
  'SINTERSTORE k none',
  'ZINTERSTORE k 1 none',
  'ZRANGESTORE k none 0 1',
  'GEOSEARCHSTORE k none FROMLONLAT 0 0 BYRADIUS 1 m',
  'RESTORE k 0 damaged REPLACE',
  'WATCH k\nDBSIZE\nMULTI\nEXEC',
  'WATCH k\nSUNIONSTORE k none\nMULTI\nEXEC',
  'WATCH k\nSET k v\nDEL k\nMULTI\nEXEC',
].flatMap((lines) => ['SET k v PXAT 1', lines, 'DBSIZE'])}

== a command that fails or changes nothing still uses its key
SADD k a
$set = DUMP k
${[
  'APPEND k x',
  'SETRANGE k 0 x',
  'PFADD k',
  'PFCOUNT k',
  'SPOP k 0',
  'SMOVE k other none',
  'SMOVE none k a',
  'XACK k group 1',
  'XCLAIM k group consumer 0 1',
].flatMap((line) => ['RESTORE k 0 $set REPLACE IDLETIME 100', line, 'OBJECT IDLETIME k'])}

== idle time counts the changes of the clock's second
@advance 700
SET k v
@advance 200
OBJECT IDLETIME k
@advance 200
OBJECT IDLETIME k
`
