import { string } from '../fuzz/values.mjs'

/** Sizes around a half, and the whole, of the 4 KB and 8 KB limits. */
const LONG = [700, 2030, 2045, 4080, 4097, 8193]

function element(random) {
  if (random.chance(0.04)) return 'x'.repeat(random.pick(LONG))
  return random.chance(0.5) ? random.pick(['a', 'b', 'c']) : string(random)
}

export default {
  groups: ['list'],
  keys: ['list1', 'list2', 'list3'],
  seeds: ['RPUSH list1 a b c a 1 b', 'RPUSH list2 3 1 2'],
  settings: ['CONFIG SET list-max-listpack-size -1', 'CONFIG SET list-max-listpack-size 4'],
  values: {
    element,
    pivot: element,
    timeout: (random) => random.pick(random.chance(0.9) ? [0, 0, 0.5, 2, 30] : [-1, 'x', '', '1e100', 'nan']),
  },
  // Redis cuts a packed list's index down to 32 bits, and so sets some other element.
  exclude: { lset: ([, , index]) => Math.abs(index) >= 2 ** 31 },
}
