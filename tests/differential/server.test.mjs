import { cases } from './harness/index.mjs'

cases`
== unknown commands and subcommands
NOSUCH
NOSUCH a "b\r\nc" "d\x00e" ${'x'.repeat(200)} f
CONFIG
CONFIG nosuch
config|get maxmemory
CONFIG GET

== CONFIG SET checks values, and sets all or none
CONFIG SET maxmemory 1gb maxmemory-policy ALLKEYS-LFU
CONFIG GET maxmemory
CONFIG GET MAXMEMORY-policy
CONFIG SET maxmemory 2gb maxmemory-samples 0
CONFIG GET maxmemory
${['maxmemory lots', 'maxmemory -1', 'maxmemory-policy x', 'lazyfree-lazy-expire 1', 'slowlog-max-len 1.5', 'databases 4', 'dir /', 'nosuch 1', 'hz 1 hz 2', 'hz 1 hz', 'proto-max-bulk-len 1k'].map((bad) => `CONFIG SET ${bad}`)}
CONFIG SET hash-max-ziplist-entries 7
CONFIG GET hash-max-*-entries ~unorderedPairs
CONFIG GET nosuch
CONFIG REWRITE

== databases
SET k v
SWAPDB 0 15
DBSIZE
SWAPDB 0 16
SWAPDB x 0
SWAPDB 0 4294967296
SELECT 15
FLUSHDB SYNC ASYNC
FLUSHDB later
FLUSHDB async
DBSIZE

== COMMAND
COMMAND INFO get nosuch zunionstore xread object|encoding
COMMAND LIST FILTERBY PATTERN GETR* ~unordered
COMMAND LIST FILTERBY ACLCAT hyperloglog ~typeOnly
COMMAND LIST FILTERBY ACLCAT transaction ~unordered
COMMAND LIST FILTERBY MODULE none
COMMAND LIST FILTERBY x y
COMMAND DOCS nosuch
${['nosuch', 'PING', 'GET', 'MSET a 1 b 2', 'SET k v', 'SET k v GET', 'ZUNION 5 a', 'ZUNIONSTORE d 2 a b', 'XREAD COUNT 1 STREAMS a b 0 0', 'OBJECT ENCODING k', 'BLPOP a b 0', 'LMOVE a b LEFT LEFT', 'SORT a STORE b'].map((call) => `COMMAND GETKEYSANDFLAGS ${call}`)}

== a monitor may not touch the keyspace
m> MONITOR
SET k "a\"b\n\xff" ~shape
m> GET k ~shape
@close m

== SLOWLOG, LATENCY and MEMORY
SLOWLOG RESET
SLOWLOG GET
SLOWLOG GET -2
SLOWLOG GET 1 2
LATENCY LATEST
LATENCY HISTORY command
LATENCY GRAPH command
LATENCY RESET
LATENCY HISTOGRAM nosuch
SET k v
MEMORY USAGE k ~typeOnly
MEMORY USAGE none
MEMORY USAGE k SAMPLES -1
MEMORY USAGE k SAMPLES
MEMORY STATS ~typeOnly
MEMORY PURGE

== a standalone server with nothing attached
TIME
ROLE
REPLICAOF NO ONE
FAILOVER
FAILOVER ABORT
CLUSTER INFO
CLUSTER KEYSLOT
CLUSTER nonsense
EVAL "return redis.call('CLUSTER', 'RESET')" 0
COMMAND INFO cluster ~unorderedDeep
COMMAND INFO migrate
COMMAND GETKEYSANDFLAGS MIGRATE host 1 k 0 1 COPY
COMMAND GETKEYS MIGRATE host 1 "" 0 1 AUTH keys KEYS a b
COMMAND GETKEYS MIGRATE host 1 "" 0 1 AUTH2 keys keys KEYS keys
COMMAND GETKEYS MIGRATE host 1 k 0 1 KEYS a
READONLY
WAIT 0 0
WAIT 1 -1
WAITAOF 1 0 0
WAITAOF 2 0 0
WAITAOF 0 -1 0
WAITAOF 0 0 0
b> WAIT 1 100
@advance 200
SHUTDOWN ABORT
SHUTDOWN SAVE NOSAVE
LOLWUT VERSION x
`
