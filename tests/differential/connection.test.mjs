import { cases } from './harness/index.mjs'

cases`
== PING, ECHO and SELECT
PING
PING "a b"
PING a b
ECHO "\xff"
SELECT 1
SET k one
${['0', '16', '-1', 'x', '2147483648', '01'].map((db) => `SELECT ${db}`)}
GET k

== HELLO
HELLO
${['1', '4', 'x', '2 SETNAME', '2 AUTH a', '2 odd', '3 SETNAME "a b"'].map((rest) => `HELLO ${rest}`)}
b> HELLO 3 AUTH a b
GET missing
HELLO 3 SETNAME me AUTH default any
GET missing
CLIENT GETNAME
HELLO 2 SETNAME ""
CLIENT GETNAME

== QUIT ends a pipeline, even in MULTI
b> MULTI
b> QUIT now
c> @raw "QUIT\r\nSET k v\r\n"
GET k

== RESET
SELECT 3
CLIENT SETNAME me
CLIENT SETINFO lib-name kept
CLIENT NO-EVICT on
CLIENT NO-TOUCH on
CLIENT TRACKING on
WATCH k
MULTI
CLIENT REPLY off
RESET
CLIENT INFO
SUBSCRIBE news
RESET
b> PUBLISH news x
CLIENT REPLY off
RESET
EXEC

== names and library attributes
CLIENT SETNAME "a\nb"
CLIENT SETNAME "\xe9"
CLIENT SETNAME "a\x00 b"
CLIENT GETNAME
CLIENT SETINFO LIB-NAME "a b"
CLIENT SETINFO Lib-Ver 1.2
CLIENT SETINFO other x
CLIENT NO-EVICT maybe
CLIENT NO-TOUCH maybe
CLIENT INFO
CLIENT MAINT_NOTIFICATIONS on

== CLIENT LIST shows each state
$b = b> CLIENT ID
$c = c> CLIENT ID
$d = d> CLIENT ID
b> PSUBSCRIBE x y
c> WATCH k
SET k v
c> MULTI
c> GET k
d> CLIENT NO-TOUCH on
d> CLIENT NO-EVICT on
d> CLIENT TRACKING on BCAST
d> BLPOP q 0
@advance 3s
CLIENT LIST ID $d $c 999999999999 -1 $b
CLIENT LIST TYPE pubsub
CLIENT LIST TYPE replica
${['TYPE odd', 'TYPE', 'ID', 'ID x', 'odd', 'TYPE normal x'].map((rest) => `CLIENT LIST ${rest}`)}

== CLIENT KILL
$a = CLIENT ID
$b = b> CLIENT ID
c> SUBSCRIBE news
${['1.2.3.4:5', 'ID 0', 'ID x', 'TYPE odd', 'USER none', 'SKIPME odd', 'MAXAGE x', 'MAXAGE 0', 'ID 1 ADDR', 'a b'].map((rest) => `CLIENT KILL ${rest}`)}
CLIENT KILL ADDR 1.2.3.4:5
CLIENT KILL LADDR 1.2.3.4:5
CLIENT KILL TYPE pubsub
PUBLISH news x
b> BLPOP q 0
CLIENT KILL ID $b MAXAGE 5
@advance 5s
CLIENT KILL ID $b MAXAGE 5 USER default
RPUSH q kept
CLIENT KILL ID $a
CLIENT KILL ID $a SKIPME no

== CLIENT UNBLOCK
$b = b> CLIENT ID
CLIENT UNBLOCK $b
${['x', 'x odd', '1 ERROR x', '99999999999'].map((rest) => `CLIENT UNBLOCK ${rest}`)}
b> BLPOP q 0
CLIENT UNBLOCK $b
b> BLMOVE q r LEFT LEFT 0
CLIENT UNBLOCK $b error

== CLIENT REPLY
CLIENT REPLY odd
CLIENT REPLY skip
INCR n
INCR n
CLIENT REPLY skip
CLIENT REPLY skip
NONE
INCR n
CLIENT REPLY off
CLIENT REPLY skip
INCR n
BLPOP q 0
b> RPUSH q x
CLIENT REPLY on
CLIENT REPLY skip
BLPOP q 0
b> RPUSH q x
GET n
CLIENT REPLY off
SUBSCRIBE news
b> PUBLISH news x

== CLIENT NO-TOUCH
SET k v
CLIENT NO-TOUCH on
@advance 10s
GET k
OBJECT IDLETIME k
TOUCH k
OBJECT IDLETIME k

== a pause of writes
${['x', '-1', '1 odd', 'x odd', '1 ALL x', '9223372036854775807'].map((rest) => `CLIENT PAUSE ${rest}`)}
$b = b> CLIENT ID
SET brief v PX 100
d> MULTI
d> INCR n
CLIENT PAUSE 5000 WRITE
b> INCR n
c> PUBLISH news x
d> EXEC
CLIENT UNBLOCK $b
@advance 1s
GET n
GET brief
SCAN 0
DBSIZE
CLIENT UNPAUSE
GET n

== a pause of everything ends by itself
b> PING
CLIENT PAUSE 1000
b> INCR n
GET n
@advance 500
@advance 600

== a transaction that starts a pause still finishes
MULTI
CLIENT PAUSE 1000 WRITE
SET k v
EXEC
SET k w
@advance 1100

== a long pipeline waits behind a pause
CLIENT PAUSE 1000 WRITE
b> @raw "${'INCR n\\r\\n'.repeat(50)}"
CLIENT UNPAUSE

== limits on output
${['', 'a b', 'odd 1 1 1', 'master 1 1 1', 'normal x 1 1', 'normal 1 1 -1', 'replica 1mb 2k 3 PUBSUB 4 5 6'].map((value) => `CONFIG SET client-output-buffer-limit "${value}"`)}
CONFIG GET client-output-buffer-limit
CONFIG SET client-output-buffer-limit "pubsub 100000 0 0"
b> SUBSCRIBE news
PUBLISH news ${'x'.repeat(200_000)}
PUBLISH news x
`
