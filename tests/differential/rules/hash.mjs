import { int, string } from '../fuzz/values.mjs'
import { shape, typeOnly, unordered, unorderedPairs } from '../harness/relaxations.mjs'
import { START } from '../harness/stopped-clock.mjs'

const DAY = 86_400_000

const DEADLINES = {
  ex: (amount) => START + amount * 1000,
  px: (amount) => START + amount,
  exat: (amount) => amount * 1000,
  pxat: (amount) => amount,
}

// Redis's background cycle can be seconds late for a field, and shows it meanwhile. So no random field
// falls due while a sequence runs; written cases cover that.
function fallsDue(unit, amount) {
  const deadline = DEADLINES[unit.toLowerCase()]?.(Number(amount))
  return deadline > START && deadline < START + DAY
}

const amountFallsDue = (unit) => (words) => fallsDue(unit, words[2])
const optionFallsDue = (words) =>
  words.some((word, i) => /^[ep]x(at)?$/i.test(word) && fallsDue(word, words[i + 1]))

/** Mostly a few times that lie a day ahead, so that conditions meet equal ones. */
const farTime = (origin, unit) => (random) =>
  random.chance(0.7) ? Math.ceil((origin + DAY + random.pick([0, 1, 500, 1000, 5000])) / unit) : int(random)

export default {
  groups: ['hash'],
  keys: ['hash1', 'hash2', 'hash3'],
  seeds: ['HSET hash1 a 1 b 2.5 c text', 'HSET hash2 a 1 b 2 d 3', 'HPEXPIRE hash2 86401000 FIELDS 2 a d'],
  settings: ['CONFIG SET hash-max-listpack-entries 3', 'CONFIG SET hash-max-listpack-value 20'],
  values: {
    field: (random) => (random.chance(0.8) ? random.pick(['a', 'b', 'c', 'd', 'e']) : string(random)),
    seconds: farTime(0, 1000),
    milliseconds: farTime(0, 1),
    'unix-time-seconds': farTime(START, 1000),
    'unix-time-milliseconds': farTime(START, 1),
  },
  relax: { hgetall: unorderedPairs, hkeys: unordered, hvals: unordered, hrandfield: shape, hscan: typeOnly },
  exclude: {
    hrandfield: ([, , count]) => Number(count) < -1000,
    hexpire: amountFallsDue('ex'),
    hpexpire: amountFallsDue('px'),
    hexpireat: amountFallsDue('exat'),
    hpexpireat: amountFallsDue('pxat'),
    hgetex: optionFallsDue,
    hsetex: optionFallsDue,
  },
}
