import { cases } from './harness/index.mjs'

const tryExec = ['MULTI', 'PING', 'EXEC']

cases`
== an error while running spoils one reply; an error while queueing spoils all
MULTI
SET k v
INCR k
GET k
EXEC
MULTI
SET k w
GET
NOSUCH a b
EXEC
GET k

== commands out of place
EXEC
DISCARD
MULTI
MULTI
WATCH k
EXEC
MULTI
SHUTDOWN
EXEC
MULTI
EXEC now
EXEC

== SELECT and HELLO take effect inside a transaction
MULTI
SELECT 1
SET k v
HELLO 3 ~typeOnly
GET none
EXEC ~typeOnly
GET k

== what breaks a watch
${[
  'SET k 2',
  'SET k 1',
  'SET k 2 NX',
  'GET k',
  'DEL k',
  'DEL none',
  'EXPIRE k 100',
  'PERSIST k',
  'RENAME k other',
  'MOVE k 1',
  'FLUSHDB',
  'FLUSHALL ASYNC',
  'SWAPDB 0 1',
  'SWAPDB 0 0',
  'SWAPDB 2 3',
].flatMap((change) => [
  'FLUSHALL',
  'SET k 1',
  'WATCH k',
  `b> ${change}`,
  ...tryExec,
  'DEL k',
  'WATCH k',
  `b> ${change}`,
  ...tryExec,
])}

== a watched key that expires
SET k v PX 100
WATCH k
@advance 200 lazily
${tryExec}
SET k v PX 100
@advance 200 lazily
WATCH k
${tryExec}

== UNWATCH, DISCARD and EXEC end watches
${[['UNWATCH'], ['MULTI', 'DISCARD'], tryExec].flatMap((end) => ['WATCH k', ...end, 'b> INCR k', ...tryExec])}

== out of memory, a transaction runs only if it needs none
MULTI
SET k v
b> CONFIG SET maxmemory 1
EXEC
MULTI
GET k
EXEC
GET k
DEL k
SET k v
CONFIG SET maxmemory 0
`
