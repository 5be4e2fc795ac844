import { float } from '../fuzz/values.mjs'

/** Mostly near the seeded places, sometimes anywhere, and sometimes on the limits of the grid. */
const degrees = (near, limit) => (random) => {
  if (random.chance(0.55)) return near + random.int(-2000, 2000) / random.pick([1e3, 1e3, 1e5])
  if (random.chance(0.7)) return (random.int(-1e6, 1e6) / 1e6) * limit
  return random.chance(0.7) ? random.pick([limit, -limit, 0, limit - 0.01, 0.01 - limit]) : float(random)
}

const length = (random) => (random.chance(0.9) ? random.int(0, 999) * 10 ** random.int(-1, 4) : float(random))

// A stored distance shows all its digits, and the last differs in the rare cases where the C library
// under Redis does not round to the nearest. Written cases cover STOREDIST.
const storesDistances = (words) => words.some((word) => word.toUpperCase() === 'STOREDIST')

export default {
  groups: ['geo'],
  keys: ['geo1', 'geo2'],
  seeds: [
    'GEOADD geo1 13.361389 38.115556 a 15.087269 37.502669 b 14.01 38.002 c 12.5 36.9 d 179.9 -84 e',
    'GEOADD geo2 14 38 a 14.001 37.999 ab -179.99 0 b 179.99 0.1 c 2 85 d',
  ],
  settings: ['CONFIG SET zset-max-listpack-entries 3'],
  exclude: {
    geosearchstore: storesDistances,
    georadius: storesDistances,
    georadiusbymember: storesDistances,
  },
  values: {
    longitude: degrees(14, 180),
    latitude: degrees(38, 85.05112878),
    radius: length,
    width: length,
    height: length,
  },
}
