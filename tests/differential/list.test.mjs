import { cases, times } from './harness/index.mjs'

const long = (length) => 'x'.repeat(length)
const BIG = times(3000, (i) => `item${i % 700}`)

cases`
@events
== pushes and pops
LPUSHX l a
RPUSHX l a
LPUSH l b a
RPUSH l c "" "\xff\x00" 12 -0
LPUSHX l y x
RPUSHX l z
LPOP l
RPOP l
LPOP l 0
LPOP l 1
RPOP l 2
RPOP l 9223372036854775807
LPOP l
LPOP l 0
RPOP l 2
LPOP l -1
LPOP l x
LPOP l 1 2

== every command refuses another type, after its own checks
SET s v
RPUSH l a
${['LPUSH s a', 'RPUSHX s a', 'LPOP s', 'RPOP s 0', 'LPOP s -1', 'LLEN s', 'LINDEX s x', 'LSET s x a']}
${['LRANGE s 0 1', 'LRANGE s x 1', 'LTRIM s 0 1', 'LREM s 0 a', 'LPOS s a', 'LINSERT s BEFORE a b']}
${['LMOVE s l LEFT LEFT', 'LMOVE l s LEFT LEFT', 'LMOVE none s LEFT LEFT', 'BLPOP none s l 0', 'BLPOP l s 0']}
${['LMPOP 2 s l LEFT', 'BLMOVE s l LEFT LEFT 0', 'BRPOPLPUSH s l x']}

== indexes and ranges
RPUSH l a b c d e
${['0', '4', '5', '-1', '-5', '-6', '2147483647', '-2147483648', 'x'].flatMap((index) => [
  `LINDEX l ${index}`,
  `LINDEX none ${index}`,
  `LRANGE l ${index} -2`,
  `LRANGE l 1 ${index}`,
  `LSET l ${index} at${index}`,
  `LSET none ${index} v`,
])}
LRANGE l -9223372036854775808 4294967296
LTRIM l 0 4294967296
LTRIM l 1 -2
LTRIM none 0 1
LTRIM l 2 1

== searching, inserting and removing by value
RPUSH l a b a c a b a
${['', 'RANK 2', 'RANK -2', 'RANK 9', 'COUNT 0', 'COUNT 2 RANK -1', 'COUNT 0 MAXLEN 3', 'RANK -2 MAXLEN 2']
  .concat('RANK 0', 'RANK -9223372036854775808', 'RANK 4294967297', 'COUNT -1', 'MAXLEN x', 'RANK', 'NOPE 1')
  .flatMap((options) => [`LPOS l a ${options}`, `LPOS none a ${options}`])}
LINSERT l BEFORE a first
LINSERT l after b second
LINSERT l AFTER missing x
LINSERT none AFTER a x
LINSERT l BESIDE a x
LREM l 1 a
LREM l -2 a
LRANGE l 0 -1
LREM l 0 b
LREM l 4294967296 c
LREM l -9223372036854775808 a
LREM l 0 missing

== moves
RPUSH a 1 2 3 4 5
${['LEFT LEFT', 'LEFT RIGHT', 'RIGHT LEFT', 'right right', 'UP LEFT'].flatMap((ends) => [
  `LMOVE a a ${ends}`,
  `LMOVE a b ${ends}`,
])}
EXPIRE a 100
RPOPLPUSH a a
TTL a
RPOPLPUSH a c
RPOPLPUSH a c

== popping from the first of several lists
RPUSH b 1 2 3 4
LMPOP 2 a b LEFT
LMPOP 2 a b RIGHT COUNT 2
BLMPOP 0 1 b LEFT COUNT 9
LMPOP 2 a b LEFT
${[
  '0 a LEFT',
  '2 a LEFT',
  '4294967297 a LEFT',
  '1 a UP',
  '1 a LEFT COUNT 0',
  '1 a LEFT COUNT 1 COUNT 1',
].flatMap((rest) => [`LMPOP ${rest}`, `BLMPOP x ${rest}`])}

== a list of many nodes
RPUSH l ${BIG}
OBJECT ENCODING l
LINDEX l 1499
LRANGE l 700 2300
LPOS l item5 COUNT 0 RANK -1
LINSERT l AFTER item400 ${long(9000)}
LINSERT l BEFORE item100 ${long(3000)}
LSET l 2000 ${long(9000)}
LSET l 402 short
LREM l -3 item7
LPOP l 900
RPOP l 900
LTRIM l 10 100
OBJECT ENCODING l

== a list is packed again only at half its limit
CONFIG SET list-max-listpack-size 4
${['RPUSH l a b c d', 'RPUSH l e', 'RPOP l', 'RPOP l', 'RPOP l', `LSET l 7 ${long(9000)}`, 'LSET l 0 z']
  .concat(`LINSERT l AFTER missing ${long(9000)}`, 'LREM l 1 z')
  .flatMap((line) => [line, 'OBJECT ENCODING l'])}
`

/** An element of each size that a listpack encodes in its own way, with the bytes that it takes there. */
const SIZES = [
  ['127', 2],
  ['-4096', 3],
  ['4096', 4],
  ['32768', 5],
  ['8388608', 6],
  ['2147483648', 10],
  [long(63), 65],
  [long(64), 67],
  [long(126), 130],
]

cases`
== the size limit is met at the same byte
CONFIG SET list-max-listpack-size -1
${SIZES.flatMap(([element, size]) =>
  [4089 - size, 4090 - size].flatMap((room) => [
    'DEL l',
    `RPUSH l ${element}`,
    `RPUSH l ${long(room)}`,
    'OBJECT ENCODING l',
  ]),
)}
`

cases`
== nodes are joined around a big element that LSET puts in
CONFIG SET list-max-listpack-size 4
${[3, 5, 6, 9, 10, 13].flatMap((length) =>
  times(length, (index) => index)
    .split(' ')
    .flatMap((index) =>
      ['LPOP', 'RPOP'].flatMap((pop) => [
        'DEL l',
        `RPUSH l ${times(length, (i) => `e${i}`)}`,
        `LSET l ${index} ${long(8193)}`,
        `${pop === 'LPOP' ? 'RPOP' : 'LPOP'} l 1`,
        ...Array.from({ length: length - 2 }, () => [`${pop} l`, 'OBJECT ENCODING l']).flat(),
      ]),
    ),
)}
`
