import { cases } from './harness/index.mjs'

cases`
== channels, patterns and shards are apart
b> SUBSCRIBE news news sport
b> PSUBSCRIBE n*
b> SSUBSCRIBE news
c> PSUBSCRIBE n*
PUBLISH news "\xff\r\n"
SPUBLISH news shard
PUBLISH nobody x
PUBSUB CHANNELS
PUBSUB CHANNELS s*
PUBSUB CHANNELS a b
PUBSUB SHARDCHANNELS
PUBSUB NUMSUB news none
PUBSUB SHARDNUMSUB news sport
PUBSUB NUMPAT
b> UNSUBSCRIBE none news
b> UNSUBSCRIBE
b> UNSUBSCRIBE
b> PUNSUBSCRIBE
b> GET k
b> SUNSUBSCRIBE
b> GET k
@close c
PUBSUB NUMPAT

== what a subscriber may do
SUBSCRIBE news
PING
PING hello
CONFIG GET port2
GET
MULTI

== a client's own messages follow its reply
@resp 3
SUBSCRIBE news
PUBLISH news one
MULTI
PING
PUBLISH news two
PING
EXEC

== subscribing inside a transaction
MULTI
SSUBSCRIBE shard
SUBSCRIBE news
EXEC
b> PUBLISH news x

== the spelling of notify-keyspace-events
${['KA', 'EA', 'gKE', '$lshzxeKE', 'Anocm', 'mnocdt$gx', 'g$lshzxetd', 'Q', ''].flatMap((letters) => [
  `CONFIG SET notify-keyspace-events "${letters}"`,
  'CONFIG GET notify-keyspace-events',
])}
`

for (const letters of ['K$', 'El', 'Ksg', 'Ex', 'Km', 'En', 'Eoc', 'A']) {
  cases`
== only the events of ${letters}
CONFIG SET notify-keyspace-events ${letters}
b> PSUBSCRIBE *
SELECT 2
GET k
RPUSH k a
SET k v PX 10
SADD s a
DEL s
@advance 20
`
}
