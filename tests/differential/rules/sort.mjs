const PATTERNS = ['w_*', 'w_*', 'h_*->f', 'h_*->g', 'h_*->', '*', '#', 'nosort', 'w_*\0->f']
/** Not listed as `keys`, or other families would store sets of unknown order in them. */
const OWN_KEYS = ['sortable1', 'sortable2', 'sortable3', 'sortable4']
const has = (words, option) => words.some((word) => word.toUpperCase() === option)

/** Keys that Redis walks in a known order. With others, ties and key misses come in any. */
const ORDERED = /^sortable[124]$/

function isOpen([, key, ...options]) {
  if (ORDERED.test(key)) return has(options, 'BY') && has(options, 'ALPHA') && has(options, 'LIMIT')
  if (key === 'sortable3') return has(options, 'BY') && options.some((word) => word.includes('*'))
  return has(options, 'BY') || has(options, 'ALPHA')
}

// Redis's SORT tests errno without clearing it, and so fails after any command whose number overflowed.
// Reading a cursor with a sign clears it.
const clearErrno = () => ['SSCAN', 'absent', '+0']

export default {
  commands: ['sort', 'sort_ro'],
  seeds: [
    'RPUSH sortable1 3 1 2 10 1 -0.5',
    'SADD sortable2 b a 2 1',
    'ZADD sortable3 1 3 2 1 3 2',
    'MSET w_1 30 w_2 1e1 w_a 5',
    'HSET h_1 f 2 g x',
    'HSET h_3 f -1',
  ],
  values: {
    key: (random) => random.pick(random.chance(0.8) ? OWN_KEYS : ['list1', 'set1', 'zset1', 'str1']),
    'sort.pattern': (random) => random.pick(PATTERNS),
    'sort_ro.pattern': (random) => random.pick(PATTERNS),
    destination: (random) => random.pick(['sortable4', 'list3']),
  },
  before: { sort: clearErrno, sort_ro: clearErrno },
  exclude: { sort: isOpen, sort_ro: isOpen },
}
