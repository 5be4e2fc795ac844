import { cases, times } from './harness/index.mjs'

const numbers = (count, from = 0) => times(count, (i) => from + i)
const words = (count, from = 0) => times(count, (i) => `m${from + i}`)
const withEncoding = (key, lines) => lines.flatMap((line) => [line, `OBJECT ENCODING ${key}`])
const PAIRS = ['ints more', 'more ints', 'ints packed', 'packed ints', 'big packed', 'big ints more'].concat(
  'ints none',
  'none ints',
  'ints ints',
  'packed',
)
const OPERANDS = [
  'SADD ints 5 -3 70000 1',
  'SADD more 9 5 1',
  'SADD packed z 5 m7 1 a m2',
  `SADD big 1 5 ${words(200)}`,
]

cases`
@events
== members
SADD s b a b "" "\xff\x00"
SADD s a
SCARD s
SCARD none
SISMEMBER s a
SISMEMBER none a
SMISMEMBER s a x ""
SMISMEMBER none a b
SREM s x
SREM s a x a
SMEMBERS s ~exact
SMEMBERS none
SREM s b "" "\xff\x00"

== integers are sorted at every width, and text is not a number
SADD s 5 -32768 32767
SADD s -32769
SADD s 9223372036854775807 -9223372036854775808 2147483648
SMISMEMBER s 5 05 +5 5.0 32767
SREM s 05 32767
SMEMBERS s ~exact
SSCAN s 0 COUNT 1 MATCH *8 ~exact
SADD s 9223372036854775808 0
SMEMBERS s ~exact

== encodings
${withEncoding('a', [`SADD a ${numbers(512)}`, 'SADD a 0', 'SADD a 512', `SREM a ${numbers(512)}`])}
${withEncoding('b', [`SADD b ${numbers(127)}`, 'SADD b x', 'SADD b x', 'SADD b y'])}
${withEncoding('c', [`SADD c ${numbers(128)}`, 'SADD c x'])}
${withEncoding('d', [`SADD d ${'x'.repeat(64)}`, `SADD d ${'x'.repeat(65)}`])}
${withEncoding('e', ['SADD e a', `SADD e ${times(129, () => 'a')}`])}
CONFIG SET set-max-listpack-value 3
${withEncoding('f', ['SADD f -100', 'SADD f a'])}
CONFIG SET set-max-intset-entries 1
${withEncoding('g', ['SADD g 2 1', 'SMEMBERS g ~exact'])}

== moves
SADD from a b 1
SET string v
${[
  'from to 1',
  'from to x',
  'from from a',
  'from from x',
  'none string a',
  'from string x',
  'string to a',
].map((rest) => `SMOVE ${rest}`)}
SADD to a
SMOVE from to a
SMOVE from to b

== unions, intersections and differences
${OPERANDS}
${['SUNION', 'SINTER', 'SDIFF'].flatMap((name) =>
  PAIRS.flatMap((keys) => [`${name} ${keys}`, ...withEncoding('out', [`${name}STORE out ${keys}`])]),
)}

== results that have an order in Redis have the same one
${OPERANDS}
${['SUNION ints more', 'SDIFF ints more', 'SINTER packed big', 'SINTER big ints'].map((line) => `${line} ~exact`)}
${['SUNIONSTORE out ints packed', 'SDIFFSTORE out packed more', 'SINTERSTORE out big packed'].flatMap(
  (line) => [line, 'SMEMBERS out ~exact'],
)}

== a store replaces any type and its TTL, and may be its own source
SADD a 1 2
SET out v EX 100
SUNIONSTORE out a
SADD a 3
SDIFFSTORE a a out
SINTERSTORE out a out
SET string v
${['SINTER none string', 'SDIFF none string', 'SUNIONSTORE a a string', 'SINTERCARD 2 none string']}

== counting an intersection
${OPERANDS}
${['2 big packed', '2 big packed LIMIT 2', '1 big LIMIT 1 LIMIT 0', '1 big LIMIT 4294967297', '2 big none']
  .concat('0 big', '2 big', 'x big', '1 big LIMIT', '1 big LIMIT -1', '1 big packed')
  .map((rest) => `SINTERCARD ${rest}`)}

== random members
SADD s c a b
SADD one x
${['', '0', '2', '-5', 'x', '1 2', '-9223372036854775808'].flatMap((count) => [
  `SRANDMEMBER s ${count}`,
  `SRANDMEMBER none ${count}`,
])}
SRANDMEMBER s 9223372036854775807 ~exact
SRANDMEMBER one -3 ~exact
${['s 0', 's -1', 's x', 's 1 2', 'none', 'none 1', 'one', 's 3'].map((rest) => `SPOP ${rest}`)}

== popping most of a big set packs the rest
SADD s ${words(200)}
${withEncoding('s', ['SPOP s 100 ~shape', 'SPOP s 83 ~shape', 'SPOP s 15 ~shape'])}
DEL s

== scans
SADD s b a ab
SET string v
${[
  's 0',
  's 7 MATCH a*',
  's x',
  's 0 COUNT 0',
  's 0 NOVALUES',
  's 0 TYPE set',
  'none 0 BAD',
  'string 0 BAD',
].map((rest) => `SSCAN ${rest} ~exact`)}
`
