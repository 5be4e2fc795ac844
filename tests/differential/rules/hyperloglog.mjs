import { string } from '../fuzz/values.mjs'

const many = (random, count) => Array.from({ length: count }, () => random.int(0, 1e9))

export default {
  groups: ['hyperloglog'],
  keys: ['hll1', 'hll2', 'hll3', 'hll4'],
  seeds: ['PFADD hll1 a b c'],
  settings: ['CONFIG SET hll-sparse-max-bytes 200'],
  values: { element: (random) => (random.chance(0.2) ? many(random, random.int(1, 120)) : string(random)) },
  exclude: { pfdebug: true, pfselftest: true },
}
