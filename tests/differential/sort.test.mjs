import { cases, times } from './harness/index.mjs'

const LIMITS = [
  '0 2',
  '1 -1',
  '-5 2',
  '2 0',
  '9 1',
  '1 4294967296',
  '9223372036854775807 9223372036854775807',
]
const onEachType = (options) =>
  options.flatMap((rest) => ['list', 'set', 'zset', 'none'].map((key) => `SORT ${key} ${rest} ~exact`))

cases`
# Without key misses: Redis looks up a sorted set's weights in no set order.
@events EAnoc
RPUSH list 3 10 1 2
SADD set 3 10 1 2
ZADD zset 1 3 2 10 3 1 4 2
MSET w_1 30 w_2 2.5 w_10 2.5
HSET h_1 f 9 g one
HSET h_3 f -1

== by number and by text
${onEachType(['', 'DESC', 'ALPHA', 'DESC ALPHA ASC', ...LIMITS.map((limit) => `LIMIT ${limit}`)])}
OBJECT ENCODING zset

== by other keys
${onEachType(['BY w_*', 'BY w_* DESC', 'BY h_*->f', 'BY h_*->g', 'BY h_*'])}
${['list', 'set'].flatMap((key) => [`SORT ${key} BY w_* ALPHA`, `SORT ${key} BY h_*->g ALPHA DESC`])}

== without sorting
${onEachType(['BY nosort', 'BY # DESC', 'BY x BY w_*', ...LIMITS.map((limit) => `BY x DESC LIMIT ${limit}`)])}

== getting other keys
@events
SET h_2-> arrow
${onEachType(['GET # GET w_* GET h_*->g', 'GET w_1', 'GET h_*->', 'GET w_*->f', 'GET h_*', 'GET "#\\x00"'])}

== a field that has expired is missing
HPEXPIRE h_1 10 FIELDS 1 f
@advance 20 lazily
SORT list BY h_*->f GET h_*->f GET #

== storing
SET out v EX 100
${onEachType(['STORE out', 'BY nosort STORE out', 'GET w_* STORE other STORE out']).flatMap((line) => [
  line,
  'LRANGE out 0 -1',
])}
SORT list DESC STORE list
RPUSH long ${times(3000, (i) => (i * 7919) % 2003)}
SORT long STORE sorted
SORT long LIMIT 1000 5 DESC

== what counts as a number
${['""', '" 1"', '"1 "', '"1\\x00a"', '0x10', '-inf', 'nan', '1e400', '-0', '+.5', '1e'].flatMap((text) => [
  'DEL l',
  `RPUSH l 3 ${text} 0`,
  'SORT l',
])}

== a NUL ends the text of a reply's order, but not of a stored one
RPUSH l "a\x00c" "a\x00b" B "\xff"
SORT l ALPHA ~exact
SORT l ALPHA STORE out

== mistakes
${['w_1', 'h_1', 'w_1 BAD', 'list LIMIT 1', 'list LIMIT x 1', 'list BY', 'list GET', 'list STORE'].map(
  (rest) => `SORT ${rest}`,
)}
SORT_RO list STORE out
SORT_RO list DESC GET w_*

== its keys
COMMAND GETKEYSANDFLAGS SORT a STORE b STORE c
COMMAND GETKEYS SORT a LIMIT store b GET store BY store c
COMMAND GETKEYS SORT a STORE
COMMAND GETKEYSANDFLAGS SORT_RO a BY b
`

cases`
== patterns need the right to read every key
RPUSH list 2 1
ACL SETUSER narrow reset on nopass +@all ~list
ACL SETUSER reader reset on nopass +@all %R~*
b> AUTH narrow x
c> AUTH reader x
${['b', 'c'].flatMap((client) =>
  ['BY nosort', 'BY w_*', 'GET #', 'GET w_*', 'STORE out'].map((rest) => `${client}> SORT list ${rest}`),
)}
@close b
@close c
ACL DELUSER narrow reader
`
