import { cases } from './harness/index.mjs'

const WAITS = ['BLPOP q', 'BRPOP none q', 'BLMOVE q out LEFT RIGHT', 'BRPOPLPUSH q out']
const waits = (timeout) => [
  ...WAITS.map((wait) => `${wait} ${timeout}`),
  `BLMPOP ${timeout} 1 q LEFT COUNT 2`,
]
const eachFromItsOwnClient = (lines) => lines.map((line, i) => `${'bcdef'[i]}> ${line}`)

cases`
@events
== first come, first served
${eachFromItsOwnClient(waits(0))}
RPUSH q 1
RPUSH q 2 3
RPUSH q 4 5 6 7

== a client that waits again goes to the back
b> BLPOP q 0
c> BLPOP q 0
RPUSH q 1
b> BLPOP q 0
RPUSH q 2
RPUSH q 3

== each times out by the clock, with its own reply
${eachFromItsOwnClient(waits(1.5))}
@advance 1499
PING
@advance 2
RPUSH q late

== a served client's timeout is forgotten
b> BLPOP q 1
c> BLPOP other 1
RPUSH q 1
b> BLPOP q 5
@advance 2s
RPUSH q 2

== timeouts that are refused
${['-1', 'x', '""', 'nan', 'inf', '1e100', '9223372036854775'].flatMap(waits)}

== nothing waits inside MULTI
MULTI
${waits(0)}
EXEC

== waiters see only the end of a transaction
b> BLPOP q 0
MULTI
RPUSH q gone
DEL q
EXEC
MULTI
RPUSH q gone
SET q string
EXEC
DEL q
MULTI
LPUSH q 1
LPUSH q 2
EXEC

== keys are served in the order in which they became ready
b> BLMOVE x out LEFT RIGHT 0
c> BLMOVE y out LEFT RIGHT 0
MULTI
SET x string
RPUSH y 1
DEL x
RPUSH x 2
EXEC

== a client that waits on a key twice, or on two, is served once
b> BLPOP x y x 0
MULTI
RPUSH y 1
RPUSH x 2 3
EXEC

== a client that has gone is not served
b> BLPOP q 1
c> BLPOP q 0
@close b
RPUSH q 1 2
@advance 2s

== an element runs down a chain
d> BLPOP third 0
c> BLMOVE second third LEFT LEFT 0
b> BRPOPLPUSH first second 0
RPUSH first 1

== a ring of moves ends
b> BRPOPLPUSH x y 0
c> BRPOPLPUSH y x 0
d> BLMOVE x x LEFT RIGHT 0
RPUSH x 1

== a move to another type fails, and the next client is served
SET out string
b> BLMOVE q out LEFT LEFT 0
c> BLPOP q 0
RPUSH q 1

== a served move breaks a watch
b> BRPOPLPUSH q out 0
c> WATCH out
RPUSH q 1
c> MULTI
c> EXEC

== lists that arrive whole
b> BLPOP renamed 0
c> BLPOP copied 0
d> BLPOP sorted 0
e> SELECT 1
e> BLPOP l 0
RPUSH source 3 1 2
COPY source copied
SORT source STORE sorted
RENAME source renamed
RPUSH l 1
MOVE l 1

== waits are for a database number, through SWAPDB and FLUSHALL
b> BLPOP q 0
FLUSHALL
SELECT 1
RPUSH q 1 2
SWAPDB 0 1

== a list that has expired serves nobody
b> BLPOP q 0
SELECT 1
RPUSH q stale
PEXPIRE q 10
@advance 20 lazily
SWAPDB 0 1
SELECT 0
RPUSH q fresh

== commands sent behind a wait run after it
b> @raw "BLPOP q 0\r\nBLPOP q 1\r\nLLEN q\r\n"
RPUSH q 1
@advance 2s

== CLIENT UNBLOCK
b> $id = CLIENT ID
b> BLPOP q 1
CLIENT UNBLOCK $id
b> BLMOVE q out LEFT LEFT 0
CLIENT UNBLOCK $id ERROR
CLIENT UNBLOCK $id
RPUSH q 1
@advance 2s
`

cases`
== a woken command is checked again
ACL SETUSER worker reset on nopass +@all ~*
b> AUTH worker x
b> BLPOP q 0
c> BLPOP q 0
ACL SETUSER worker resetkeys
RPUSH q 1
@close b
ACL DELUSER worker
`

cases`
== a value stored over another ends no wait
RPUSH list 1
ZADD zset 1 a
b> BZPOPMIN z 0
c> BLPOP l 0
MSET z text l text
ZUNIONSTORE z 1 zset
SORT list STORE l
ZADD z 2 b
RPUSH l 2
RENAME zset z
RENAME list l

== swapping or flushing other databases wakes nobody
@events
XADD s 1 f v
b> XREAD BLOCK 0 STREAMS s none $ $
SWAPDB 4 7
SWAPDB 0 0
SELECT 1
FLUSHDB
`

cases`
== a wait does not remove a key that has expired
XGROUP CREATE s g 0 MKSTREAM
b> BLPOP k 0
c> XREADGROUP GROUP g c BLOCK 0 STREAMS s >
SET k v PXAT 1
DBSIZE
`
