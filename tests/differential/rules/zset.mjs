import { float, int, string } from '../fuzz/values.mjs'
import { shape, typeOnly } from '../harness/relaxations.mjs'

// Ranges of names mean something only where all scores are equal, so they have a key of their own.
const LEX = 'lex'
const word = (words, wanted) => words.some((other) => other.toUpperCase() === wanted)

const scoreEnd = (random) =>
  `${random.chance(0.3) ? '(' : ''}${random.chance(0.25) ? random.pick(['-inf', '+inf']) : float(random)}`
const nameEnd = (random) =>
  random.chance(0.3) ? random.pick(['-', '+']) : `${random.pick(['[', '[', '(', '(', ''])}${string(random)}`
const end = (random, { command }) => (command.includes('lex') ? nameEnd(random) : scoreEnd(random))

/** Gives a range the kind of ends that its options ask for. The source key is at `at`. */
const rangeAt = (at) => (words, random) => {
  if (word(words, 'BYLEX')) return words.toSpliced(at, 3, LEX, nameEnd(random), nameEnd(random))
  const pick = word(words, 'BYSCORE') ? scoreEnd : int
  return words.toSpliced(at + 1, 2, pick(random), pick(random))
}

/** As many weights as keys, mostly. */
const weighted = (at) => (words, random) => {
  const start = words.findIndex((other) => other.toUpperCase() === 'WEIGHTS') + 1
  if (start === 0 || random.chance(0.1)) return words
  const rest = words.slice(start).filter((other) => /^(AGGREGATE|SUM|MIN|MAX|WITHSCORES)$/i.test(other))
  const count = Math.min(Number(words[at]) || 0, 9)
  return [...words.slice(0, start), ...Array.from({ length: count }, () => float(random)), ...rest]
}

const LEX_COMMANDS = ['zrangebylex', 'zrevrangebylex', 'zlexcount', 'zremrangebylex']
const offLex = (at) => (words) => word(words, 'BYLEX') && words[at] !== LEX

export default {
  groups: ['sorted-set'],
  keys: ['zset1', 'zset2', 'zset3'],
  seeds: [
    'ZADD zset1 1 a 2 b 2 c 3.5 d -1 e',
    'ZADD zset2 0.1 a 0.2 c inf ab -inf 1',
    `ZADD ${LEX} 0 "" 0 1 0 B 0 a 0 ab 0 abc 0 b 0 c 0 d 0 e 0 "\\xff"`,
  ],
  settings: ['CONFIG SET zset-max-listpack-entries 3', 'CONFIG SET zset-max-listpack-value 20'],
  values: {
    min: end,
    max: end,
    ...Object.fromEntries(LEX_COMMANDS.map((command) => [`${command}.key`, () => LEX])),
    'zincrby.increment': float,
  },
  adjust: {
    zrange: rangeAt(1),
    zrangestore: rangeAt(2),
    zunion: weighted(1),
    zinter: weighted(1),
    zunionstore: weighted(2),
    zinterstore: weighted(2),
  },
  exclude: {
    zrandmember: ([, , count]) => Number(count) < -1000,
    zrange: offLex(1),
    zrangestore: offLex(2),
    ...Object.fromEntries(LEX_COMMANDS.map((command) => [command, ([, key]) => key !== LEX])),
  },
  relax: { zrandmember: shape, zscan: typeOnly },
}
