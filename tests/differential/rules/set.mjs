import { int, string } from '../fuzz/values.mjs'
import { items, shape, typeOnly, unordered } from '../harness/relaxations.mjs'

/** A scan's pages are each server's own, unless one page holds everything. */
const scan = ([, , cursor, ...options]) =>
  cursor === '0' && options.at(-1) === '1000' && /^count$/i.test(options.at(-2))
    ? items(undefined, unordered)
    : typeOnly

export default {
  groups: ['set'],
  keys: ['set1', 'set2', 'set3'],
  seeds: ['SADD set1 a b c 1 2', 'SADD set2 3 1 2 70000'],
  // With the smaller limit on intsets, a stored result's encoding would depend on Redis's hash order.
  settings: ['CONFIG SET set-max-listpack-entries 4 set-max-intset-entries 6'],
  values: {
    member: (random) => (random.chance(0.5) ? int(random) : string(random)),
    'sscan.cursor': (random) => (random.chance(0.8) ? 0 : int(random)),
    'sscan.count': (random) => (random.chance(0.8) ? 1000 : int(random)),
    'spop.count': (random) => random.pick([0, 0, 1000, -1, 'x']),
  },
  // Which members a partial SPOP takes is chance, after which the servers would differ.
  exclude: {
    spop: ([, , count]) => count === undefined || (Number(count) > 0 && Number(count) < 1000),
    srandmember: ([, , count]) => Number(count) < -1000,
  },
  relax: {
    smembers: unordered,
    sunion: unordered,
    sinter: unordered,
    sdiff: unordered,
    spop: unordered,
    srandmember: shape,
  },
  relaxBy: { sscan: scan },
}
