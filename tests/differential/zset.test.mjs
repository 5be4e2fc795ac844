import { cases, times } from './harness/index.mjs'

const each = (words, line) => words.split(', ').flatMap(line)

for (const [encoding, entries] of Object.entries({ listpack: 128, skiplist: 0 })) {
  cases`
CONFIG SET zset-max-listpack-entries ${entries}
ZADD z 1 a 2 b 2 c 3.5 d -inf low inf high
ZADD names 0 "" 0 a 0 ab 0 b 0 c 0 "\xff"
SET text value
@events

== ${encoding}: ZADD's options
${each('NX, XX, GT, LT, CH, XX CH, GT CH, LT XX CH', (options, i) => `ZADD z ${options} ${i % 3} a 2 b ${i} new${i}`)}
${each('NX, XX, GT, LT, CH', (option) => [`ZADD z ${option} INCR 0.1 d`, `ZADD z INCR ${option} -1 ${option}`])}
ZADD z GT INCR 0 a
ZADD z 1 twice 2 twice
ZADD missing XX 1 a
ZADD missing XX INCR 1 a
ZINCRBY z 0 a
ZINCRBY fresh -0 a
ZSCORE fresh a

== ${encoding}: ZADD's errors change nothing
${each('NX XX 1 a, NX GT 1 a, GT LT 1 a, INCR 1 a 2 b, 9 a x b, 9 a 1, NX CH, nan a', (rest) => `ZADD z ${rest}`)}
ZINCRBY z -inf high
ZINCRBY z nx a
ZADD text x a
ZADD text 1 a

== ${encoding}: members by name
${each('z, missing, text', (key) => [
  `ZCARD ${key}`,
  `ZSCORE ${key} d`,
  `ZMSCORE ${key} low nobody d`,
  ...each('c, nobody, c WITHSCORE, nobody WITHSCORE, c x, c WITHSCORE x', (rest) => [
    `ZRANK ${key} ${rest}`,
    `ZREVRANK ${key} ${rest}`,
  ]),
  `ZREM ${key} nobody`,
  `ZREM ${key} a a b`,
  `ZREM ${key} c d low high`,
])}

== ${encoding}: ranges of ranks
${each('0 -1, 1 2, -2 99, 3 1, -99 -98, 6 7, 4294967296 -1, 0 4294967296, 0 x', (ends) => [
  `ZRANGE z ${ends} WITHSCORES`,
  `ZRANGE z ${ends} REV`,
  `ZREVRANGE z ${ends} WITHSCORES`,
  `ZRANGESTORE copy z ${ends}`,
  `ZREMRANGEBYRANK copy ${ends}`,
])}

== ${encoding}: ranges of scores
${each('-inf +inf, (-inf (inf, 2 2, (2 2, (1 3.5, 3.5 1, (3.5 (1, 1 x', (ends) => [
  `ZCOUNT z ${ends}`,
  `ZRANGEBYSCORE z ${ends} WITHSCORES`,
  `ZREVRANGEBYSCORE z ${ends}`,
  `ZRANGESTORE copy z ${ends} BYSCORE REV`,
  'ZRANGESTORE copy z 0 -1',
  `ZREMRANGEBYSCORE copy ${ends}`,
])}

== ${encoding}: ranges of names
${each('- +, + -, - -, [ [a, (a (c, [b [b, (b [b, [c (a, a b', (ends) => [
  `ZLEXCOUNT names ${ends}`,
  `ZRANGEBYLEX names ${ends}`,
  `ZREVRANGEBYLEX names ${ends}`,
  'ZRANGESTORE copy names - + BYLEX',
  `ZREMRANGEBYLEX copy ${ends}`,
])}

== ${encoding}: LIMIT
${each('0 0, 1 2, 2 -5, 5 9, 6 1, -1 2, -2 -1, -9 1, 4294967296 1, 0 4294967296, 1 x, 1', (limit) => [
  `ZRANGE z -inf inf BYSCORE LIMIT ${limit}`,
  `ZRANGE z 3.5 1 BYSCORE REV LIMIT ${limit}`,
  `ZRANGEBYLEX names [a + LIMIT ${limit}`,
  `ZREVRANGEBYLEX names + [a LIMIT ${limit}`,
  `ZRANGE z 0 -1 LIMIT ${limit}`,
])}

== ${encoding}: options that do not go together
ZRANGE names - + BYLEX WITHSCORES
ZRANGE z 0 1 BYLEX BYSCORE
ZRANGE z 0 1 REV REV
ZRANGEBYSCORE z 0 1 REV
ZREVRANGE z 0 1 BYSCORE
ZRANGESTORE copy z 0 1 WITHSCORES
ZRANGESTORE copy text 0 1
ZRANGESTORE text missing 0 1

== ${encoding}: pops
${each('z, z 0, z 1, z -1, z 1 2, missing, missing 1, text 0', (rest) => [`ZPOPMIN ${rest}`, `ZPOPMAX ${rest}`])}
ZMPOP 2 missing names MIN
ZMPOP 2 names text MAX COUNT 2
ZMPOP 2 text names MAX
ZMPOP 1 missing MIN
ZMPOP 0 z MIN
ZMPOP 1 z MIN COUNT 0
ZPOPMAX z 4294967296

== ${encoding}: blocking pops
BZPOPMIN missing z 0
BZPOPMAX z 0
BZMPOP 0 2 missing z MAX COUNT 2
BZPOPMIN text z 0
BZPOPMIN z -1
BZPOPMIN z 1e309
BZPOPMIN z -1e309
BZPOPMIN z 1e-400
b> BZPOPMIN one two 0
c> BZMPOP 0 1 two MAX COUNT 2
d> BZPOPMAX two 1.5
RPUSH one wrong
ZADD two 1 a 2 b 3 c
@advance 2s
b> BZPOPMAX stored 0
ZUNIONSTORE stored 1 names
MULTI
BZPOPMIN missing 0
BZMPOP 0 1 missing MIN
EXEC

== ${encoding}: unions, intersections and differences
ZADD y 0.1 a 0.2 b inf low 5 7
SADD words a c 7
SADD numbers 7 8
${each('ZUNION, ZINTER, ZDIFF', (command) =>
  each(
    '2 z y, 3 y words numbers, 2 words z, 2 z z, 2 z missing, 2 missing z, 2 z y WEIGHTS 0 0, ' +
      '3 z y words WEIGHTS 0.1 0.7 0.3, 2 z y AGGREGATE MIN, 2 y z WEIGHTS -1 0 AGGREGATE MAX, ' +
      '0 z, 3 z y, x z, 2 z text x, 2 z y WEIGHTS 1, 1 z WEIGHTS x, 1 z AGGREGATE x, 1 z LIMIT 1',
    (rest) => [`${command} ${rest} WITHSCORES`, `${command}STORE out ${rest}`, 'ZRANGE out 0 -1 WITHSCORES'],
  ),
)}
ZUNIONSTORE z 2 z y
ZUNIONSTORE out 1 z WITHSCORES
${each('2 z y, 2 z y LIMIT 1, 2 z y LIMIT 0, 2 y numbers, 1 z LIMIT -1, 1 z LIMIT, 0 z, 1 text', (rest) => `ZINTERCARD ${rest}`)}

== ${encoding}: random members and scans
ZADD one 1.5 only
${each('one, one 0, one 5, one -3, one -2 WITHSCORES, missing, missing 3, text, z 1 x, z x', (rest) => `ZRANDMEMBER ${rest}`)}
ZRANDMEMBER z 6 ~unordered
ZRANDMEMBER z 3 WITHSCORES ~shape
ZRANDMEMBER z -9223372036854775807 WITHSCORES
${each('z 0 MATCH d COUNT 99, z x, z 0 COUNT 0, z 0 NOVALUES, missing 0 x, text 0', (rest) => `ZSCAN ${rest}`)}
`
}

cases`
== a set outgrows the listpack, and only a store packs it again
ZADD z ${times(128, (i) => `${i} m${i}`)}
OBJECT ENCODING z
ZADD z 0 more
ZREMRANGEBYRANK z 1 -1
ZADD short 1 ${'x'.repeat(64)}
ZADD long 1 ${'x'.repeat(65)}
ZADD repeats ${times(129, () => '1 same')}
ZUNIONSTORE packed 2 z short
ZUNIONSTORE unpacked 2 z long
ZDIFFSTORE packed2 2 unpacked long
ZRANGESTORE packed3 z 0 -1

== ranges of names in a listpack whose scores differ
ZADD z 1 b 2 e 3 a 4 c 5 f 6 d
${each('- +, [a [c, [c [e, [e +, - [a, [e [c, + [c, [d -', (ends) => [
  `ZRANGEBYLEX z ${ends}`,
  `ZREVRANGEBYLEX z ${ends}`,
  `ZLEXCOUNT z ${ends}`,
])}

== a set of thousands
ZADD z ${times(5000, (i) => `${(i * 7919) % 1000} member:${i}`)}
ZREMRANGEBYSCORE z 100 (700
ZPOPMIN z 300
ZRANK z member:4999 WITHSCORE
ZRANGE z 900 50 BYSCORE REV LIMIT 700 200
`
