import { cases, times } from './harness/index.mjs'

const MAX = '18446744073709551615'
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i))
const fill = (count) => lines(count, (i) => `XADD s ${i + 1} f ${i}`)

/** On both sides of each step in the size of a listpack's elements. */
const SIZES = [127, 128, -1, 4095, 4096, -4097, 32768, 2 ** 23, 2 ** 31, '007', '']
const VALUES = [...SIZES, ...[63, 64, 125, 126, 4095, 4096].map((length) => 'v'.repeat(length))]
const NODE_LIMITS = [60, 61, 62, 63, 64, 65, 200, 201, 202, 4096, 8400]

cases`
@events

== XADD generates, completes and checks IDs
XADD s 0-* a 1
XADD s 5-* a 1
XADD s 5-* a 1 b 2
XADD s 4-* a 1
XADD s 5-1 a 1
XADD s * "\xff" ""
XADD s * a 1
@advance -5
XADD s * a 1
XADD s 3000000000000-${MAX} a 1
XADD s 3000000000000-* a 1
XADD s * a 1
XADD s ${MAX}-${MAX} a 1
XADD s * a 1
XREVRANGE s + - COUNT 1
XREAD STREAMS s ${MAX}-${MAX}
XTRIM s MAXLEN 0
XADD missing NOMKSTREAM * a 1
XADD missing 0-0 a 1
XADD missing * a 1 b
XADD missing MAXLEN 1 *
OBJECT ENCODING s

== IDs are read as leniently as Redis reads them
${['" +1-+2"', '01-03', '2-', '"2-4\\x00a"', '"3\\x00-4"', '4--0', '"5- -1"', '6--01', '7--1', '-', '"8 "'].map((id) => `XADD s ${id} a 1`)}
XADD s ${'0'.repeat(126)}9 a 1
XADD s ${'0'.repeat(126)}10 a 1
XADD s 18446744073709551616 a 1

== ranges, in both directions and across nodes
CONFIG SET stream-node-max-entries 3
${fill(10)}
XDEL s 1 4 5 6 10 99
${['- +', '2 7', '(2 (7', '4 6', '7 2', '0 0', '11 +', '(- +', '- (0-0', `(${MAX}-${MAX} +`, '1-* +'].flatMap((range) => [`XRANGE s ${range}`, `XREVRANGE s ${range.split(' ').reverse().join(' ')} COUNT 2`])}
XRANGE s - + COUNT 0
XRANGE s - + COUNT 4294967297
XRANGE missing - + COUNT 0
XRANGE s - + COUNT
XLEN s

== nodes end where Redis's do
@resp 2
${NODE_LIMITS.flatMap((limit) => [
  `CONFIG SET stream-node-max-bytes ${limit}`,
  ...lines(
    60,
    (i) =>
      `XADD s${limit} ${i ** 5 + 1}-${i % 3 ? 0 : 200} ${i % 7 ? 'f' : 'g 1 h'} "${VALUES[i % VALUES.length]}"`,
  ),
  ...lines(12, (i) => `XTRIM s${limit} MAXLEN ~ ${55 - 5 * i}`),
])}

== nodes with more than 127 entries, live or deleted
@resp 2
CONFIG SET stream-node-max-entries 0 stream-node-max-bytes 3001
${lines(600, (i) => `XADD s MAXLEN 140 ${i + 1} f 1`)}
XTRIM s MAXLEN ~ 100

== the radix tree is counted as Redis builds it
@resp 2
CONFIG SET stream-node-max-entries 1
${['1-1', '1-2', '1-256', '1-65536', '2-0', '256-0', '257-0', `${2 ** 40}`, `${MAX}`].flatMap((id) => [`XADD s ${id} f 1`, 'XINFO STREAM s'])}
XDEL s 1-2 257-0
XINFO STREAM s

== trimming, exact and approximate
CONFIG SET stream-node-max-entries 5
${fill(40)}
XTRIM s MAXLEN ~ 37
XTRIM s MAXLEN ~ 0 LIMIT 4
XTRIM s MAXLEN ~ 0 LIMIT 9
XTRIM s MINID ~ 13
XTRIM s MINID = 13
XDEL s 15
XTRIM s MINID 15
XINFO STREAM s
XADD s MAXLEN ~ 15 LIMIT 0 * f 1
XADD s MINID 33 * f 1
XTRIM s MAXLEN 4294967296
XTRIM missing MAXLEN 0

== wrong trimming options
${['MAXLEN 1 MINID 2', 'MAXLEN 1 LIMIT 2', 'ACKED LIMIT 2', 'ACKED LIMIT 0', 'MAXLEN -1', 'MAXLEN ~', 'MAXLEN ~ 1 LIMIT -1', 'MINID -', 'ACKED DELREF MAXLEN 1'].flatMap((options) => [`XTRIM s ${options}`, `XADD s ${options} * a 1`])}

== XSETID
XSETID s 1
${fill(3)}
XSETID s 2
XSETID s 9 ENTRIESADDED 2
XSETID s 9 ENTRIESADDED -1
XSETID s 9 MAXDELETEDID 10
XSETID s 9 ENTRIESADDED 50 MAXDELETEDID 8
XSETID s 7

== XSETID can go back behind trimmed entries
${fill(3)}
XTRIM s MAXLEN 0
XSETID s 1
XADD s 2 f again
XRANGE s - +

== XREAD
${fill(3)}
XADD t 7 f 1
XREAD COUNT 2 STREAMS s missing t 0 0 6
XREAD STREAMS s t missing + + +
XREAD STREAMS s $
XREAD STREAMS s t 0
XREAD STREAMS s >
XREAD NOACK STREAMS s 0
XREAD GROUP g c STREAMS s 0
XREAD BLOCK -1 STREAMS s 0

== a blocked XREAD keeps the meaning of $, outlives the key, and times out
XADD s 5 f 1
b> XREAD BLOCK 0 STREAMS other s $ $
c> XREAD BLOCK 0 STREAMS s 7
d> XREAD BLOCK 1000 STREAMS s 100
e> XREAD BLOCK 0 STREAMS new +
DEL s
XADD s 4 f 1
XADD s 6 f 1
XADD s 8 f 1
XADD new 1 f 1
@advance 1001
MULTI
XREAD BLOCK 0 STREAMS s $
EXEC

== other types
SET s text
${['XADD s * a 1', 'XADD s NOMKSTREAM * a 1', 'XLEN s', 'XRANGE s - +', 'XDEL s x', 'XTRIM s MAXLEN 1', 'XREAD STREAMS s x', 'XINFO STREAM s', 'XSETID s 1', 'XDELEX s IDS 0 1', 'XGROUP CREATE s g 0 MKSTREAM', 'XAUTOCLAIM s g c x 0']}

== an entry with many fields
XADD s 1 ${times(300, (i) => `f${i} ${i}`)}
XADD s 2 ${times(300, (i) => `f${i} v`)}
`
