import { EDGE_INTEGERS, int, string } from '../fuzz/values.mjs'
import { typeOnly } from '../harness/relaxations.mjs'
import { START } from '../harness/stopped-clock.mjs'

const MAX = '18446744073709551615'
const ODD_IDS = [
  '0',
  '0-0',
  '-',
  '+',
  '$',
  '>',
  '*',
  '1-*',
  '1-',
  '-1',
  '+2',
  ' 3',
  '04-00',
  '1-2-3',
  'x',
  '',
]
const HUGE_IDS = [MAX, `${MAX}-${MAX}`, `5-${MAX}`, '18446744073709551616', `${START}`, `${START}-1`]

function id(random) {
  if (random.chance(0.06)) return random.pick(random.chance(0.7) ? ODD_IDS : HUGE_IDS)
  return random.chance(0.7) ? random.int(1, 12) : `${random.int(0, 14)}-${random.int(0, 2)}`
}

const bound = (widest) => (random) =>
  random.chance(0.5) ? widest : `${random.chance(0.3) ? '(' : ''}${id(random)}`
const mostly = (usual) => (random) => (random.chance(0.95) ? random.pick(usual) : string(random))
const idle = (random) => (random.chance(0.85) ? random.pick([0, 0, 0, 1000, 5000]) : int(random))

/** Gives each key after STREAMS one ID. */
const balanced = (special) => (words, random) => {
  const at = words.findIndex((word) => /^streams$/i.test(word)) + 1
  const keys = words.slice(at, at + Math.floor((words.length - at) / 2))
  return [
    ...words.slice(0, at),
    ...keys,
    ...keys.map(() => (random.chance(0.7) ? special(random) : id(random))),
  ]
}

function countIds(words, random) {
  const at = words.findIndex((word) => /^ids$/i.test(word)) + 1
  return random.chance(0.95) ? words.with(at, words.length - at - 1) : words
}

/** Drops most LIMITs that lack their `~`. */
function plausible(words, random) {
  const at = words.findIndex((word) => /^limit$/i.test(word))
  return at < 0 || words.includes('~') || random.chance(0.1) ? words : words.toSpliced(at, 2)
}

const entries = (key, count) => Array.from({ length: count }, (_, i) => `XADD ${key} ${i + 1} a ${i}`)

// After XGROUP DESTROY, Redis's ACKED goes on keeping entries for the group that is gone, and Redlet's does
// not. So groups are destroyed in one stream, and ACKED is used on the others.
const ackedAfterDestroy = (words) => words[1] === 'stream3' && words.some((word) => /^acked$/i.test(word))

export default {
  groups: ['stream'],
  keys: ['stream1', 'stream1', 'stream2', 'stream3'],
  seeds: [
    ...entries('stream1', 12),
    'XGROUP CREATE stream1 g1 0',
    'XGROUP CREATE stream1 g2 5',
    'XREADGROUP GROUP g1 c1 COUNT 4 STREAMS stream1 >',
    'XGROUP CREATE stream2 g1 0 MKSTREAM',
    ...entries('stream2', 3),
    'XGROUP CREATE stream3 g1 0 MKSTREAM',
  ],
  settings: ['CONFIG SET stream-node-max-entries 3', 'CONFIG SET stream-node-max-bytes 90'],
  values: {
    id,
    'xadd.id': (random) => (random.chance(0.7) ? `${random.int(10, 20)}-*` : id(random)),
    'last-id': id,
    lastid: id,
    'max-deleted-id': id,
    start: bound('-'),
    end: bound('+'),
    threshold: (random) => (random.chance(0.9) ? random.int(0, 16) : id(random)),
    group: mostly(['g1', 'g1', 'g1', 'g2', 'g3']),
    consumer: mostly(['c1', 'c1', 'c2', 'c3']),
    field: mostly(['a', 'a', 'a', 'b']),
    'min-idle-time': idle,
    ms: idle,
    milliseconds: (random) => random.pick([0, 0, 1000, 2000, 50_000, -1, 'x', EDGE_INTEGERS.at(-1)]),
  },
  adjust: {
    xread: balanced((random) => random.pick(['$', '+', '0'])),
    xreadgroup: balanced((random) => random.pick(['>', '>', '>', '0'])),
    xdelex: countIds,
    xackdel: countIds,
    xadd: plausible,
    xtrim: plausible,
  },
  exclude: {
    'xgroup|destroy': ([, , key]) => key !== 'stream3',
    ...Object.fromEntries(['xadd', 'xtrim', 'xdelex', 'xackdel'].map((name) => [name, ackedAfterDestroy])),
    // Redis allocates for the whole COUNT first, and fails if the machine refuses.
    xautoclaim: (words) => words.some((word, i) => /^count$/i.test(word) && Number(words[i + 1]) > 1e6),
  },
  relax: { 'xgroup|help': typeOnly, 'xinfo|help': typeOnly },
}
