import { cases, times } from './harness/index.mjs'

const pairs = (count) => times(count, (i) => `f${i} v${i}`)
const long = (length) => 'x'.repeat(length)

/** The same lines for a packed hash and for a table. */
const inBothForms = (name, lines) => `
== ${name}, packed
${lines}
== ${name}, as a table
CONFIG SET hash-max-listpack-entries 0
${lines}`

cases`
@events
${inBothForms(
  'writing, reading and removing fields',
  String.raw`
HSET h a 1 b 2 a 3 "" "" "\xff\x00" "\r\n"
HMSET h b two c 3
HSETNX h a 4
HSETNX h d 4
HSETNX new d 4
HGET h a
HGET h ""
HMGET h "\xff\x00" none b
HSTRLEN h b
HSTRLEN h none
HEXISTS h ""
HEXISTS h none
HLEN h
HGETALL h
HKEYS h
HVALS h
HDEL h none
HDEL h a a b
HGETDEL h FIELDS 3 c c none
HDEL h d "" "\xff\x00"
HGETDEL new FIELDS 1 d`,
)}
${inBothForms(
  'fields as numbers',
  `
HINCRBY h n 5
HINCRBY h n -7
HINCRBY h n -9223372036854775807
HINCRBY h n x
HSET h text abc spaced " 1" zeros 007 inf inf
HINCRBY h text 1
HINCRBY h spaced 1
HINCRBY h zeros 1
HINCRBYFLOAT h f 0.1
HINCRBYFLOAT h f 0.2
HINCRBYFLOAT h f 1e17
HINCRBYFLOAT h zeros 1.5
HINCRBYFLOAT h text 1
HINCRBYFLOAT h inf 1
HINCRBYFLOAT new f inf
HINCRBYFLOAT new f nan`,
)}
${inBothForms(
  'a TTL is set on conditions, read, and taken away',
  `
HSET h a 1 b 2 c 3
HPEXPIRE h 1500 XX FIELDS 2 a none
HPEXPIRE h 1500 GT FIELDS 1 a
HPEXPIRE h 1500 NX FIELDS 2 a a
HPEXPIRE h 1500 LT FIELDS 2 a b
HEXPIRE h 10 gt FIELDS 2 b c
HEXPIREAT h 2000000020 XX FIELDS 2 b c
${['HTTL', 'HPTTL', 'HEXPIRETIME', 'HPEXPIRETIME'].map((name) => `${name} h FIELDS 4 a b c none`).join('\n')}
HPERSIST h FIELDS 4 a a c none
HPEXPIREAT h 70368744177663 FIELDS 1 a
HEXPIRE h 0 NX FIELDS 3 b c c
HPEXPIREAT h 1 FIELDS 2 a b`,
)}
${inBothForms(
  'HSET clears a TTL, and changes in place keep it',
  `
HSETEX h EX 100 FIELDS 6 a 1 b 2 c 3 d 4 e 5 f 6
HSET h a 1
HINCRBY h b 100
HINCRBYFLOAT h c 0.5
HSETEX h KEEPTTL FIELDS 2 d longer new 1
HSETEX h FIELDS 1 e 5
HSETNX h f 7
HTTL h FIELDS 7 a b c d e f new`,
)}
${inBothForms(
  'HGETEX and HSETEX',
  `
HSETEX h FXX FIELDS 1 a 1
HSETEX h EX 0 FIELDS 1 a 1
HSETEX h FNX PX 5000 FIELDS 3 a 1 b 2 b 3
HSETEX h FNX FIELDS 2 c 1 a 2
HSETEX h EXAT 2000000009 FXX FIELDS 2 a 4 c 1
HSETEX h EXAT 2000000009 FXX FIELDS 1 a 4
HSETEX h PXAT 1 FIELDS 2 b 1 c 1
HSET h c 3 d 4
HGETEX h FIELDS 2 a none
HGETEX h PERSIST FIELDS 1 c
HGETEX h PERSIST FIELDS 2 a c
HGETEX h EX 5 FIELDS 1 none
HGETEX h PXAT 2000000000500 FIELDS 2 c d
HGETEX h PX 0 FIELDS 2 a a
HGETEX none EX 5 FIELDS 2 a b`,
)}
${inBothForms(
  'fields expire untouched, and the key goes with the last',
  `
HSET h a 1 b 2 c 3
HPEXPIRE h 1000 FIELDS 2 a b
HPEXPIRE h 5000 FIELDS 1 c
WATCH h
@advance 2500
MULTI
EXEC
HGETALL h
@advance 5000
DBSIZE`,
)}
${inBothForms(
  'field TTLs follow their hash',
  `
${['renamed', 'moved', 'copied', 'replaced', 'deleted'].map((key, i) => `HSETEX ${key} EX ${10 + 10 * i} FIELDS 1 a 1`).join('\n')}
RENAME renamed other
MOVE moved 1
COPY copied twin DB 2
SELECT 2
HEXPIRE twin 35 FIELDS 1 a
SELECT 0
SET replaced v
DEL deleted
SWAPDB 1 3
${Array(5).fill('@advance 11s').join('\n')}`,
)}

== a missing key reads as empty
${['HGET', 'HMGET', 'HEXISTS', 'HSTRLEN', 'HDEL'].map((name) => `${name} none a`)}
${['HLEN', 'HGETALL', 'HKEYS', 'HVALS', 'HRANDFIELD'].map((name) => `${name} none`)}
${['HTTL', 'HPERSIST', 'HGETDEL', 'HGETEX'].map((name) => `${name} none FIELDS 2 a b`)}
HEXPIRE none 5 FIELDS 2 a b
HRANDFIELD none -3 WITHVALUES
HSCAN none 0 nonsense ~exact

== the encoding follows the thresholds, and never goes back
HSET many ${pairs(512)}
OBJECT ENCODING many
HSET many one more
OBJECT ENCODING many
HDEL many one f1 f2
HSET fits ${long(64)} ${long(64)}
HSET name ${long(65)} v ${long(127)} w ${long(300)} x
HSET value f ${long(65)}
HSETNX fits ${long(64)} ${long(65)}
HSET repeated ${times(513, () => 'f v')}
HINCRBYFLOAT number f 1e70
HSETEX timed EX 5 FIELDS 2 a 1 b 2
OBJECT ENCODING timed
HSET timed c ${long(65)}

== any attempt at a TTL but HPERSIST makes a listpackex
${['a', 'b', 'c', 'd', 'e', 'f'].map((key) => `HSET ${key} f v g w`)}
HEXPIRE a 5 FIELDS 1 none
HGETEX b PERSIST FIELDS 1 f
HSETEX c EX 0 FIELDS 1 f v
HPERSIST d FIELDS 1 f
HGETEX e FIELDS 1 f
HSETEX f KEEPTTL FIELDS 1 f v

== a packed hash lists its fields in Redis's order
HSET h a 1 b 2 c 3 d 4 e 5
HSET h b longer
HPEXPIRE h 300 FIELDS 1 c
HPEXPIRE h 200 FIELDS 2 e d
HGETALL h ~exact
HPEXPIRE h 200 FIELDS 1 e
HKEYS h ~exact
HPERSIST h FIELDS 1 e
HSET h d 9
HVALS h ~exact
HSCAN h 7 COUNT 1 ~exact
HSCAN h 0 MATCH [a-c] NOVALUES ~exact

== HRANDFIELD
HSET one f v
HRANDFIELD one ~exact
HRANDFIELD one -3 WITHVALUES ~exact
HSET h ${pairs(600)}
HRANDFIELD h 0
HRANDFIELD h 5
HRANDFIELD h 600 ~unordered
HRANDFIELD h 4294967297 WITHVALUES ~unorderedPairs
HRANDFIELD h 1 nonsense
HRANDFIELD h -9223372036854775808
HRANDFIELD h 9223372036854775807 WITHVALUES

== errors come in Redis's order
SET text v
HSET h a 1
${['HEXPIRE $ 5', 'HTTL $', 'HPERSIST $', 'HGETDEL $', 'HGETEX $', 'HGETEX $ EX 5', 'HSETEX $'].flatMap(
  (start) =>
    ['none', 'text', 'h'].flatMap((key) =>
      ['X 1 a b', 'FIELDS 0 a b', 'FIELDS x a b', 'FIELDS 3 a b', 'FIELDS 4294967298 a b'].map(
        (end) => `${start.replace('$', key)} ${end}`,
      ),
    ),
)}
${['x', '-1', '70368744177664', '9223372036854775807'].flatMap((time) => [
  `HEXPIRE h ${time} FIELDS 1 a`,
  `HPEXPIREAT text ${time} FIELDS 1 a`,
  `HGETEX h PXAT ${time} FIELDS 2 a`,
  `HSETEX text PX ${time} FIELDS 1 a b`,
])}
HEXPIRE h 5 NX XX FIELDS 1 a
HGETEX h EX 1 FIELDS
HGETEX h EX 1 PERSIST FIELDS 1 a
HSETEX h EX 1 KEEPTTL FIELDS 1 a b
HSETEX h FNX FXX FIELDS 1 a b
HSETEX h FNX EX 1 FIELDS 1 a
HSETEX h PERSIST FIELDS 1 a b
HSETEX h FNX KEEPTTL EX 1
HSET text a b c
HMSET h a b c
HINCRBY text a x
HINCRBYFLOAT text a 1
HRANDFIELD text x
HSCAN text x
HSCAN h 0 TYPE hash
HSCAN h 0 COUNT 0
`

// Without `keymiss`, which Redis leaves out when the read itself ends the key.
cases`
@events Eghn
${inBothForms(
  'a field expires when it is named',
  [
    'HGET h a',
    'HEXISTS h a',
    'HSTRLEN h a',
    'HSETNX h a 2',
    'HINCRBY h a 5',
    'HINCRBYFLOAT h a 5',
    'HGETDEL h FIELDS 1 a',
    'HGETEX h EX 9 FIELDS 1 a',
    'HSETEX h FXX FIELDS 1 a 2',
    'HRANDFIELD h 5',
  ]
    .flatMap((line) => ['DEL h', 'HSETEX h PX 10 FIELDS 1 a 1', '@advance 20 lazily', line, 'HLEN h'])
    .join('\n'),
)}
`
