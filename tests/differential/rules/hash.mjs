import { shape, typeOnly, unordered, unorderedPairs } from '../harness/relaxations.mjs'

export default {
  groups: ['hash'],
  keys: ['hash1', 'hash2', 'hash3'],
  seeds: ['HSET hash1 a 1 b 2.5 c text'],
  settings: ['CONFIG SET hash-max-listpack-entries 3'],
  relax: { hgetall: unorderedPairs, hkeys: unordered, hvals: unordered, hrandfield: shape, hscan: typeOnly },
  exclude: { hrandfield: ([, , count]) => Number(count) < -1000 },
}
