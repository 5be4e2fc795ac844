import { cases } from './harness/index.mjs'

const HASH = 'ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb'

const RULES = [
  'on >a >b >a',
  `<b !${HASH} #${HASH}`,
  `#${HASH.toUpperCase()}`,
  '<none',
  '~a* %R~b %W~b %w~c &x',
  '"~a b"',
  '%~a',
  '%R',
  'allkeys ~more',
  'allchannels &more',
  '+@read -get +config|get +select|1 +GET',
  '+config -config|set -@read',
  '+config|get|x',
  '+config|none',
  '-select|1',
  '+get|',
  '(+get ~a) "( +set  %W~b )"',
  '(+get',
  '(on)',
  'off +none',
  'clearselectors ""',
  'reset',
]

// A failing AUTH never follows another command of its client: in a pipeline, Redis loses its reply.
cases`
== requirepass
AUTH secret
AUTH default any
CONFIG SET requirepass secret
PING
b> GET k
b> NONE
b> HELLO 3
d> AUTH wrong
b> AUTH a b c
b> AUTH secret
b> GET k
b> RESET
b> GET k
b> HELLO 2 AUTH default secret
ACL LIST
c> PING
CONFIG SET requirepass ""
c> PING
c> HELLO 2

== strangers may send only small requests
@resp 2
@ignore data
CONFIG SET requirepass secret
b> @raw "*11\r\n"
c> @raw "*1\r\n$16385\r\n"

== rules, and how they read back
${RULES.flatMap((rules) => [`ACL SETUSER ann ${rules}`, 'ACL GETUSER ann', 'ACL LIST'])}
ACL SETUSER "a b"
ACL GETUSER none
CONFIG SET acl-pubsub-default allchannels
ACL SETUSER al (+get)
ACL LIST
ACL USERS
ACL DELUSER ann default
ACL DELUSER ann ann none

== commands, keys and channels are enforced and logged
ACL SETUSER ann on >pw +@string +@pubsub +@transaction +acl|whoami +select|1 -strlen ~own:* %R~read %W~write &news.*
b> AUTH ann no
b> AUTH ann pw
b> ACL WHOAMI
b> ACL LIST
b> STRLEN own:1
b> SELECT 0
b> SELECT 1
b> MSET own:1 v other v
b> GET read
b> SET read v
b> SET write v
b> SET write v GET
@advance 1500
b> INCR write
b> PUBLISH news.uk x
b> PUBLISH sport x
b> PSUBSCRIBE news.u*
b> MULTI
b> GET other
b> EXEC
ACL LOG
ACL LOG 1
${['-1', 'x', '1 2', 'RESET', ''].map((rest) => `ACL LOG ${rest}`)}

== one selector must allow the whole call
ACL SETUSER ann (+mget ~a) (+mget ~b) (+publish &c)
${['MGET a', 'MGET b', 'MGET a b', 'MGET c a', 'GET a', 'PUBLISH d x', 'GET', 'NONE', 'CONFIG NONE'].map((call) => `ACL DRYRUN ann ${call}`)}
ACL DRYRUN none GET a

== some commands need more rights with some options
ACL SETUSER ann on nopass +@all %R~read* %W~write
b> AUTH ann x
b> BITFIELD read GET u8 0 OVERFLOW SAT
b> BITFIELD read GET u8 0 SET u8 0 1
b> SORT read STORE write
b> SORT read STORE write STORE read
b> SORT read BY read*
b> SORT read BY nosort GET #
b> SORT read GET read*
ACL SETUSER ann (+sort %R~*)
b> SORT read BY read*

== a change reaches queued and waiting commands
ACL SETUSER ann on nopass +@all ~* &*
b> AUTH ann x
c> AUTH ann x
b> MULTI
b> INCR n
b> GET k
b> PUBLISH news x
b> PING
c> BLPOP q 0
ACL SETUSER ann -incr resetkeys resetchannels
b> EXEC
RPUSH q x

== a subscriber that loses its channel is dropped, as is a deleted user
ACL SETUSER ann on nopass +@all &news &sport
b> AUTH ann x
c> AUTH ann x
b> SUBSCRIBE news
c> SUBSCRIBE sport
ACL SETUSER ann resetchannels (&sport)
PUBLISH news x
ACL SETUSER ann off
PUBLISH sport x
d> AUTH ann x
ACL DELUSER ann

== the log is bounded
CONFIG SET acllog-max-len 2
${['d', 'b', 'c', 'b'].map((user) => `${user}> AUTH ${user} x`)}
@advance 61s
b> AUTH b x
ACL LOG

== categories, passwords and files
ACL CAT
${['string', 'connection', 'Transaction', 'pubsub', 'none', 'a b'].map((rest) => `ACL CAT ${rest}`)}
${['0', '4097', 'x', '1 2'].map((rest) => `ACL GENPASS ${rest}`)}
ACL SAVE
ACL LOAD
`
