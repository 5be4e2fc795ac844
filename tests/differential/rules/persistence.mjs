import { byte, payload } from '../../rdb/bytes.mjs'
import { OLD_VALUES } from '../../rdb/old-values.mjs'

const FIXED = [...Object.values(OLD_VALUES).map(([type, value]) => payload(byte(type) + value)), 'no payload']

export default {
  commands: ['dump', 'restore'],
  // Each server restores its own last dump, since the bytes differ.
  captures: { dump: '$dump' },
  values: {
    'serialized-value': (random) => (random.chance(0.75) ? '$dump' : random.pick(FIXED)),
    ttl: (random) => random.pick([0, 0, 0, 5000, 100_000, 2_000_000_050_000, -1]),
    frequency: (random) => random.pick([0, 7, 255, 256]),
  },
  // Redis's idle time wraps around at 24 bits.
  exclude: { restore: (words) => words.some((word, i) => /^idletime$/i.test(word) && words[i + 1] > 1e7) },
}
