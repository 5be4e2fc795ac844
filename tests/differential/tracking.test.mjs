import { cases } from './harness/index.mjs'

const MISTAKES = [
  'odd',
  'on odd',
  'on PREFIX a',
  'on PREFIX',
  'on REDIRECT x',
  'on REDIRECT 99999999999',
  'on REDIRECT $a REDIRECT $a',
  'on BCAST OPTIN',
  'on OPTIN OPTOUT',
  'on BCAST PREFIX ab PREFIX a',
]

cases`
== options
$a = CLIENT ID
${MISTAKES.map((rest) => `CLIENT TRACKING ${rest}`)}
CLIENT GETREDIR
CLIENT TRACKINGINFO
CLIENT CACHING yes
CLIENT TRACKING on OPTIN NOLOOP
CLIENT TRACKING on OPTOUT
CLIENT TRACKING on BCAST
CLIENT CACHING no
CLIENT CACHING odd
CLIENT CACHING yes
CLIENT TRACKINGINFO
CLIENT GETREDIR
CLIENT TRACKING off
CLIENT TRACKING on BCAST PREFIX z PREFIX ab
CLIENT TRACKING on BCAST PREFIX abc
CLIENT TRACKING on BCAST
CLIENT TRACKINGINFO

== a key that was read is invalidated once
CLIENT TRACKING on
MGET k l m
b> SELECT 1
b> MSET k 1 l 1
b> SET k 2
SET m own
SET brief v PX 10
GET brief
@advance 20
GET k
b> SWAPDB 0 1
b> FLUSHDB
b> SET k 3
MULTI
GET k
INCR k
GET k
EXEC
FLUSHALL

== a command that waited replies before its own invalidations
CLIENT TRACKING on
LLEN to
BLMOVE from to LEFT LEFT 0
b> RPUSH from x
LLEN to
b> CLIENT PAUSE 5000 WRITE
LPOP to
b> CLIENT UNPAUSE

== NOLOOP leaves out a client's own writes, but not expiry
CLIENT TRACKING on NOLOOP
GET k
SET k v PX 10
GET k
@advance 20
GET k
b> SET k v

== OPTIN and OPTOUT
CLIENT TRACKING on OPTIN
c> CLIENT TRACKING on OPTOUT
CLIENT CACHING yes
GET in
GET out
CLIENT CACHING yes
MULTI
GET one
GET two
EXEC
c> CLIENT CACHING no
c> GET out
c> GET in
b> MSET in 1 out 1 one 1 two 1

== broadcasts come sorted, one for each prefix
CLIENT TRACKING on BCAST PREFIX b: PREFIX a:
c> CLIENT TRACKING on BCAST NOLOOP
b> MSET b:2 1 a:2 1 c 1 a:1 1 a:2 2
c> SET a:1 v PX 10
@advance 20
c> RPUSH a:list x
b> LPOP a:list
b> DEL none

== redirection, and its end
$b = b> CLIENT ID
CLIENT TRACKING on REDIRECT $b
GET k
SET k unheard
b> SUBSCRIBE __redis__:invalidate
GET k
c> SET k v
c> FLUSHALL
GET k
@close b
c> SET k v
CLIENT TRACKINGINFO ~shape

== a full table gives up on keys
CONFIG SET tracking-table-max-keys 2
CLIENT TRACKING on
MGET k l
GET m ~shape
`
