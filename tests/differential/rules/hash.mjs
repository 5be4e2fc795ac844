import { int, string } from '../fuzz/values.mjs'
import { shape, typeOnly, unordered, unorderedPairs } from '../harness/relaxations.mjs'

const ttl = (most) => (random) => (random.chance(0.6) ? random.int(1, most) : int(random))

export default {
  groups: ['hash'],
  keys: ['hash1', 'hash2', 'hash3'],
  seeds: ['HSET hash1 a 1 b 2.5 c text', 'HSET hash2 a 1 b 2 d 3', 'HPEXPIRE hash2 2000 FIELDS 2 a d'],
  settings: ['CONFIG SET hash-max-listpack-entries 3', 'CONFIG SET hash-max-listpack-value 20'],
  values: {
    field: (random) => (random.chance(0.8) ? random.pick(['a', 'b', 'c', 'd', 'e']) : string(random)),
    seconds: ttl(12),
    milliseconds: ttl(12_000),
  },
  relax: { hgetall: unorderedPairs, hkeys: unordered, hvals: unordered, hrandfield: shape, hscan: typeOnly },
  exclude: { hrandfield: ([, , count]) => Number(count) < -1000 },
}
