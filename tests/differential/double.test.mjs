// Doubles are read and written with the same digits as in Redis, seen here through scores.
import { test } from 'node:test'
import { Random } from './fuzz/random.mjs'
import { agree, cases, times } from './harness/index.mjs'

const SPELLINGS = String.raw`
  "" " 1" "1 " "1\x00" "\x001" +1 ++1 +-1 - . 1. .5 1e 1e+ 1E5 1_0 1,5 -0 -0.0 0e999999999999
  inf +inf -INF infinity -Infinity infi nan -nan nan(1) 1e308 1.8e308 -1e400 1e-400 2e-324 3e-324 1e-310
  0x 0x. 0x10 -0x10 0x.8 0X1P+2 0x1p 0x1p- 0x1.2.3 0x1g 0x0p99999999999999999999 0x1p99999999999999999999
  0x1p-1074 0x1p-1075 0x1.1p-1075 0x1.8p-1074 0x1p-1080 0x1.fffffffffffffp-1023 0x1p1023 0x1p1024
  0x1.fffffffffffff7p1023 0x1.fffffffffffff8p1023 0x1.00000000000008 0x1.00000000000018
  0x1.00000000000008000000001 0x123456789abcdef0123456789 0x0.000000000000000000000001p96
  4611686018427387904 -4611686018427387904 4611686018427388928 9007199254740993 9223372036854775807 1e23
`.match(/"[^"]*"|\S+/g)

cases`
CONFIG SET zset-max-listpack-entries 0
ZADD ends -inf a -1 b 0 c 1 d 16 e inf f

== spellings of a score
${SPELLINGS.flatMap((text, i) => [`ZADD z ${text} m${i}`, `ZSCORE z m${i}`])}

== spellings of the end of a range
${SPELLINGS.flatMap((text) => [`ZCOUNT ends ${text} inf`, `ZCOUNT ends -inf "(${text.replaceAll('"', '')}"`])}

== ZSCAN of a big set gives 17 digits
${'0 -0 0.1 -1.5 1e-4 1e-5 1e16 1e17 123456789012345680 1e22 5e-324 1.7e308 inf -inf'
  .split(' ')
  .flatMap((text) => ['DEL z', `ZADD z ${text} m`, 'ZSCAN z 0'])}
`

const sameDigits = (values) =>
  agree([
    '@resp 2',
    '@ignore data',
    `ZADD z ${times(values.length, (i) => `${values[i]} ${i}`)}`,
    'ZRANGE z 0 -1 WITHSCORES',
  ])

test('every length of digits at every size near the change to an exponent', () => {
  const digits = Array.from({ length: 17 }, (_, i) => '12345678912345678'.slice(0, i + 1))
  return sameDigits(digits.flatMap((text) => Array.from({ length: 60 }, (_, i) => `-${text}e${i - 35}`)))
})

test('every power of two and of ten', () =>
  sameDigits([
    ...Array.from({ length: 2098 }, (_, i) => `0x1p${i - 1074}`),
    ...Array.from({ length: 632 }, (_, i) => `1e${i - 323}`),
  ]))

// DOUBLE_ROUNDS=100 makes a long run.
test('random doubles', async () => {
  for (let round = 0; round < Number(process.env.DOUBLE_ROUNDS ?? 1); round++) {
    const random = new Random(round)
    const words = Uint32Array.from({ length: 20_000 }, () => random.int(0, 2 ** 32 - 1))
    const everyday = Array.from(
      { length: 10_000 },
      () => random.int(1, 1e9) / random.pick([3, 7, 100, 1e6, 1e12]),
    )
    await sameDigits([...new Float64Array(words.buffer).filter(Number.isFinite), ...everyday])
  }
})
