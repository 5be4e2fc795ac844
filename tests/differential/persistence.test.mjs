import { byte, payload, string } from '../rdb/bytes.mjs'
import { OLD_VALUES } from '../rdb/old-values.mjs'
import { quote } from '../support/resp.mjs'
import { cases } from './harness/index.mjs'

const value = quote(payload(`\x00${string('v')}`))
const library = (name, ...functions) =>
  quote(
    `#!lua name=${name}\n${functions.map((f) => `redis.register_function('${f}', function() return '${name}' end)`).join('\n')}`,
  )

cases`
== RESTORE checks its arguments in order
SET taken v
DUMP missing
RESTORE k 0 x
RESTORE k 0 ""
RESTORE k x x
RESTORE k -1 x
RESTORE taken x x
RESTORE taken x x NOPE
RESTORE taken x x REPLACE
RESTORE taken 0 x REPLACE
RESTORE k 0 ${value} IDLETIME
RESTORE k 0 ${value} IDLETIME -1
RESTORE k 0 ${value} IDLETIME x
RESTORE k 0 ${value} FREQ 256
RESTORE k 0 ${value} FREQ -1
RESTORE k 0 ${value} FREQ 1 IDLETIME 1
RESTORE k 0 ${value} IDLETIME 1 FREQ x
RESTORE k 0 ${quote(payload('\x63\x00'))}
RESTORE k 0 ${quote(payload('\x02\x00'))}

== RESTORE's times and events
@events
RESTORE a 0 ${value}
RESTORE b 5000 ${value}
RESTORE c 2000000009000 ${value} absttl
RESTORE d 5 ${value} ABSTTL
RESTORE e 0 ${value} ABSTTL
RPUSH list a
EXPIRE list 100
RESTORE list 0 ${value} REPLACE
RESTORE a 7000 ${value} REPLACE REPLACE
RESTORE e 5 ${value} REPLACE ABSTTL
@advance 6s

== RESTORE keeps the measure of use that the policy has
RESTORE a 0 ${value} IDLETIME 1000
OBJECT IDLETIME a
RESTORE a 0 ${value} FREQ 9 REPLACE
OBJECT IDLETIME a
CONFIG SET maxmemory-policy allkeys-lfu
RESTORE b 0 ${value} FREQ 100
OBJECT FREQ b
RESTORE b 0 ${value} IDLETIME 9 REPLACE
OBJECT FREQ b

== RESTORE wakes waiters and breaks watches
RPUSH source a b
$list = DUMP source
b> BLPOP k 0
c> WATCH k
RESTORE k 0 $list
c> MULTI
c> EXEC

== fields that fall due in a payload, or after it is restored
HSET h a 1 b 2 c 3
HPEXPIRE h 1000 FIELDS 1 a
HPEXPIRE h 9000 FIELDS 1 b
$hash = DUMP h
@advance 2s
RESTORE k 0 $hash
HGETALL k
@advance 8s
HLEN k

== old encodings follow the thresholds
CONFIG SET hash-max-listpack-entries 1 zset-max-listpack-entries 2 set-max-intset-entries 2 list-max-listpack-size 1
${Object.entries(OLD_VALUES).map(([key, [type, bytes]]) => `RESTORE ${quote(key)} 0 ${quote(payload(byte(type) + bytes))}`)}

== FUNCTION RESTORE's policies
$none = FUNCTION DUMP
FUNCTION LOAD ${library('one', 'f', 'g')}
$one = FUNCTION DUMP
FUNCTION RESTORE $one
FUNCTION RESTORE $one append
FUNCTION RESTORE $one REPLACE
FUNCTION RESTORE $none FLUSH
FCALL f 0
FUNCTION LOAD ${library('two', 'g')}
FUNCTION RESTORE $one
FUNCTION RESTORE $one REPLACE
FCALL f 0
FCALL g 0
FUNCTION RESTORE x FLUSH
FUNCTION RESTORE ${value} FLUSH
FUNCTION RESTORE ${quote(payload('\xf6'))}
FUNCTION RESTORE ${quote(payload('\xf5\x3fa'))}
FUNCTION RESTORE ${quote(payload(`\xf5${string('no shebang')}`))} FLUSH
FCALL g 0
FUNCTION RESTORE $one FLUSH
FCALL g 0
FUNCTION RESTORE $one nope
FUNCTION RESTORE $one FLUSH more

== the options of saving
BGSAVE now
BGSAVE SCHEDULE more
LASTSAVE ~typeOnly
CONFIG SET save "1 2 3"
CONFIG SET save "0 2"
CONFIG SET save "1 x"
CONFIG SET save ""
CONFIG SET appendonly maybe
CONFIG SET appendonly NO
CONFIG SET appendfsync sometimes
CONFIG SET appendfsync always auto-aof-rewrite-min-size 1mb auto-aof-rewrite-percentage 0
CONFIG GET appendonly
CONFIG GET appendfsync
CONFIG GET auto-aof-rewrite-min-size
MULTI
SAVE
EXEC
`

cases`
== RESTORE keeps the nodes of a list
CONFIG SET list-max-listpack-size 4
RPUSH list a b c d e
LPOP list
$list = DUMP list
RESTORE short 0 $list
OBJECT ENCODING short
RPOP short 2
RPUSH list ${'x'.repeat(9000)} 7
$list = DUMP list
RESTORE lone 0 $list

== RESTORE keeps a packed encoding that the contents no longer need
HSET hash a 1 b 2
HEXPIRE hash 100 FIELDS 1 a
HPERSIST hash FIELDS 1 a
$hash = DUMP hash
RESTORE hash2 0 $hash
SADD set a 3 1 2
SREM set a
$set = DUMP set
RESTORE set2 0 $set
SMEMBERS set2 ~exact
`
