import { cases, times } from './harness/index.mjs'

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i))
const POLICIES = ['KEEPREF', 'DELREF', 'ACKED']
const STATE = ['XINFO STREAM s FULL']

/** Entries 1 to 3 are done with; `g` has 4 to 6 pending and `h` has 5 to 8. */
const TWO_GROUPS = [
  'XGROUP CREATE s h 0',
  'XREADGROUP GROUP g c COUNT 6 STREAMS s >',
  'XREADGROUP GROUP h c COUNT 8 STREAMS s >',
  'XACK s g 1 2 3',
  'XACK s h 1 2 3 4',
]

cases`
CONFIG SET stream-node-max-entries 4
${lines(10, (i) => `XADD s ${i + 1} f ${i}`)}
XGROUP CREATE s g 0
@events

== managing groups and consumers
XGROUP CREATE s g 0
XGROUP CREATE missing g 0
XGROUP CREATE missing g x MKSTREAM
XGROUP CREATE new g $ MKSTREAM ENTRIESREAD 7
XGROUP CREATE s late $ ENTRIESREAD -2
XGROUP CREATE s late $ ENTRIESREAD 99
XGROUP SETID s g 3 ENTRIESREAD 3
XGROUP SETID s g 3 MKSTREAM
XGROUP SETID s missing 3
XGROUP CREATECONSUMER s g c
XGROUP CREATECONSUMER s g c
XREADGROUP GROUP g c COUNT 2 STREAMS s >
XINFO GROUPS s
XGROUP DELCONSUMER s g c
XGROUP DELCONSUMER s g c
XGROUP DESTROY s late
XGROUP DESTROY s late
XGROUP HELP ~typeOnly
XINFO HELP ~typeOnly

== reading, rereading and acknowledging
XREADGROUP GROUP g alice COUNT 3 STREAMS s >
@advance 500
XREADGROUP GROUP g bob COUNT 2 NOACK STREAMS s >
XREADGROUP GROUP g bob COUNT 2 STREAMS s >
XDEL s 2
@advance 500
XREADGROUP GROUP g alice STREAMS s 1
XREADGROUP GROUP g carol STREAMS s 0
XPENDING s g
XPENDING s g - + 10
XPENDING s g IDLE 600 - + 10
XPENDING s g (1 + 1 alice
XPENDING s g - + 10 nobody
XPENDING s g IDLE 1 - +
XINFO CONSUMERS s g
XINFO STREAM s FULL COUNT 1
XACK s g 1 1 9
XACK s g 2 x
XACK s missing x
XREADGROUP GROUP g c STREAMS s $
XREADGROUP GROUP g c STREAMS s +
XREADGROUP GROUP g c STREAMS s missing > >
XREADGROUP COUNT 1 COUNT 1 STREAMS s 0

== a group that is moved back takes entries from their old consumer
XREADGROUP GROUP g alice STREAMS s >
XGROUP SETID s g 4
XREADGROUP GROUP g bob COUNT 2 STREAMS s >

== lag and entries read, around deletions
${['XREADGROUP GROUP g c COUNT 1 STREAMS s >', 'XDEL s 4', 'XREADGROUP GROUP g c COUNT 2 STREAMS s >', 'XREADGROUP GROUP g c COUNT 1 STREAMS s >', 'XTRIM s MINID 7', 'XREADGROUP GROUP g c COUNT 1 STREAMS s >', 'XDEL s 10', 'XREADGROUP GROUP g c STREAMS s >', 'XADD s 11 f 1', 'XTRIM s MAXLEN 0'].flatMap((line) => [line, 'XINFO GROUPS s'])}

== XCLAIM
XREADGROUP GROUP g alice COUNT 5 STREAMS s >
@advance 1000
XDEL s 2
XCLAIM s g bob 1001 1
XCLAIM s g bob 1000 1 2 9
XCLAIM s g bob 0 3 JUSTID IDLE 300
XCLAIM s g bob 0 4 TIME 5 RETRYCOUNT 7
XCLAIM s g bob 0 5 TIME 9000000000000 LASTID 7
XCLAIM s g carol 5000 9 99 FORCE
${['x 1', '0 1 IDLE x', '0 1 TIME x', '0 1 RETRYCOUNT x', '0 1 LASTID x', '0 1 IDLE', '0 x'].map((rest) => `XCLAIM s g dave ${rest}`)}

== XAUTOCLAIM
XREADGROUP GROUP g alice STREAMS s >
@advance 1000
XDEL s 2 3
XAUTOCLAIM s g bob 500 - COUNT 3
XAUTOCLAIM s g bob 500 (4 JUSTID
XAUTOCLAIM s g carol 500 0
XAUTOCLAIM s g bob 0 0 COUNT 0
XAUTOCLAIM s g bob 0 0 COUNT 1000000 JUSTID
XAUTOCLAIM s g bob 0 0 COUNT 576460752303423488
XAUTOCLAIM s missing bob 0 0

== many pending entries
@resp 2
${lines(400, (i) => `XADD s ${i + 11} f 1`)}
XREADGROUP GROUP g alice STREAMS s >
XAUTOCLAIM s g bob 1 0 COUNT 2
XCLAIM s g bob 0 ${times(400, (i) => ((i * 37) % 400) + 1)} JUSTID
XACK s g ${times(250, (i) => i + 100)}
XPENDING s g 90 360 50 bob

${POLICIES.flatMap((policy) => [
  `== XDELEX with ${policy}`,
  ...TWO_GROUPS,
  'XDEL s 6',
  `XDELEX s ${policy} IDS 7 1 1 4 6 7 10 99`,
  `== XACKDEL with ${policy}`,
  ...TWO_GROUPS,
  'XDEL s 6',
  `XACKDEL s g IDS 6 1 4 4 5 6 99 ${policy}`,
  `XACKDEL s h ${policy} IDS 3 5 6 7`,
  `== trimming with ${policy}`,
  ...TWO_GROUPS,
  'XACK s g 5',
  'XACK s h 5',
  ...['XTRIM s % MAXLEN ~ 5', 'XTRIM s % MINID 3', 'XADD s % MAXLEN 4 11 f 1', 'XTRIM s MAXLEN 0 %'].flatMap(
    (line) => [line.replace('%', policy), ...STATE],
  ),
])}

== ACKED keeps entries for a group that is moved back
XGROUP SETID s g $
XDELEX s ACKED IDS 1 1
XGROUP SETID s g 0
XDELEX s ACKED IDS 1 2

== wrong XDELEX and XACKDEL options
${['IDS 3 1 2', 'IDS 1 1 2', 'IDS 0 1', 'ACKED ACKED IDS 1 1', 'IDS 2 1 x', 'IDS 1 1 IDS 1 2'].flatMap((options) => [`XDELEX s ${options}`, `XDELEX missing ${options}`, `XACKDEL s g ${options}`, `XACKDEL s missing ${options}`])}

== blocked consumers are served in turn
XGROUP SETID s g $
b> XREADGROUP GROUP g b BLOCK 0 STREAMS s >
c> XREADGROUP GROUP g c BLOCK 0 STREAMS s >
d> XREADGROUP GROUP g d BLOCK 1000 STREAMS s >
@advance 100
XADD s 11 f 1
XADD s 12 f 1
@advance 1000

== only a new entry wakes a blocked consumer
XGROUP SETID s g $
b> XREADGROUP GROUP g b BLOCK 0 STREAMS s >
@advance 100
EXPIRE s 100
XGROUP DELCONSUMER s g b
XGROUP SETID s g 8
XINFO CONSUMERS s g
XADD s 11 f 1

${['DEL s', 'SET s text', 'XGROUP DESTROY s g', 'FLUSHALL', 'SWAPDB 0 1', 'RENAME s t'].flatMap((line) => [
  `== a blocked consumer is told of ${line}`,
  'XGROUP SETID s g $',
  'b> XREADGROUP GROUP g b BLOCK 0 STREAMS s >',
  line,
])}

== WATCH notices entries, but not groups
${['XREADGROUP GROUP g c STREAMS s >', 'XACK s g 1', 'XCLAIM s g d 0 2', 'XGROUP CREATE s h 0', 'XSETID s 20', 'XDEL s 3', 'XACKDEL s g ACKED IDS 1 4', 'XDELEX s DELREF IDS 1 3', 'XTRIM s MAXLEN 2', 'XADD s * f 1', 'DEL s', 'XGROUP CREATE s g 0 MKSTREAM'].flatMap((line) => ['b> WATCH s', line, 'b> MULTI', 'b> EXEC'])}

== a copy has groups of its own
XREADGROUP GROUP g c COUNT 3 STREAMS s >
COPY s t
XACK t g 1
XGROUP DELCONSUMER s g c
`
