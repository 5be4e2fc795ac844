// Every declared command, with arguments from the edges. The dev build also traps on arithmetic overflow.
// EXTREME_ROUNDS and EXTREME_SEED ask for a longer or a different run.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { START } from '../api/helpers.mjs'
import { Random } from '../differential/fuzz/random.mjs'
import { parseSyntax } from '../differential/fuzz/syntax.mjs'
import { EDGE_INTEGERS } from '../differential/fuzz/values.mjs'
import { encodeCommand, RespParser } from '../support/resp.mjs'
import { addEveryType, MB } from './helpers.mjs'

const ROUNDS = Number(process.env.EXTREME_ROUNDS ?? 4)
const SEED = Number(process.env.EXTREME_SEED ?? 1)
const CALLS_A_ROUND = 20

const MOST = 2n ** 63n - 1n
const INTEGERS = [
  ...EDGE_INTEGERS,
  MOST,
  MOST,
  -MOST - 1n,
  MOST / 2n,
  MOST / 1000n,
  MOST - BigInt(START),
  2 ** 30,
]
const FLOATS = [
  'inf',
  '-inf',
  'nan',
  '1e308',
  '-1e308',
  '5e-324',
  '-0',
  '1e4932',
  '9e15',
  '180',
  '85.05112878',
]
const LAST_ID = '18446744073709551615'
const TEXTS = [
  ...[
    '',
    '*',
    '-',
    '+',
    '$',
    '>',
    '(',
    '[',
    '(1',
    '[a',
    '#',
    '#4294967295',
    'i64',
    'u63',
    'i1',
    '\0',
    '\xff\r\n',
  ],
  ...['0-0', '1-1', '(1-1', LAST_ID, `${LAST_ID}-${LAST_ID}`, `${LAST_ID}-*`, `(${LAST_ID}-${LAST_ID}`],
  ...['x'.repeat(70), '9'.repeat(6000), '*->*', 'return {KEYS, ARGV}'],
]
const KEYS = {
  string: ['string', 'least', 'most'],
  bitmap: ['string', 'most'],
  hyperloglog: ['hll'],
  list: ['list', 'list:big'],
  set: ['set', 'set:big'],
  hash: ['hash', 'hash:big'],
  'sorted-set': ['zset', 'zset:big'],
  geo: ['zset'],
  stream: ['stream', 'stream:big'],
}
const ALL_KEYS = [...Object.values(KEYS).flat(), 'none', '']
/** What gets a call past its first checks, by the placeholder's name. */
const USUAL = {
  group: 'g',
  consumer: 'c',
  field: 1,
  member: 1,
  numkeys: 1,
  numfields: 1,
  numids: 1,
  encoding: 'i64',
}

function value(random, group, { name, type }) {
  if (type === 'key') return random.pick((random.chance(0.9) && KEYS[group]) || ALL_KEYS)
  if (name in USUAL && random.chance(0.85)) return USUAL[name]
  if (random.chance(0.35)) return random.int(-1, 2)
  if (type === 'int' || type === 'time') return random.pick(INTEGERS)
  return random.pick(random.pick(type === 'float' ? [FLOATS, INTEGERS] : [TEXTS, TEXTS, INTEGERS, FLOATS]))
}

function expand(random, group, sequence) {
  return sequence.flatMap((node) => {
    if (!node.choices) return node.token ?? String(value(random, group, node))
    const times = node.optional && random.chance(0.6) ? 0 : node.repeats ? random.int(1, 2) : 1
    return Array.from({ length: times }, () => expand(random, group, random.pick(node.choices))).flat()
  })
}

function sampleData() {
  const db = new Redlet({ clock: { now: () => START } })
  addEveryType(db, 100, 5)
  db.batch([
    ['MSET', 'least', -MOST - 1n, 'most', MOST],
    ['PFADD', 'hll', 1, 2],
    ['HSET', 'hash', 2, MOST],
    ['HEXPIRE', 'hash', 100, 'FIELDS', 1, 1],
    ['EXPIRE', 'list', 100],
    ['XREADGROUP', 'GROUP', 'g', 'c', 'COUNT', 2, 'STREAMS', 'stream', '>'],
  ])
  return db.snapshot()
}

/** Runs the calls on a fresh engine, each by a client of its own, and returns all that they were sent. */
function run(snapshot, calls, protocol) {
  let now = START
  const config = { maxmemory: 2 * MB, 'enable-debug-command': 'yes', 'script-work-limit': 1e6 }
  const db = new Redlet({ snapshot, config, clock: { now: () => now }, tick: 'manual', seed: 1 })
  db.onWrite(() => {})
  const outputs = calls.map((call) => {
    const parser = new RespParser()
    const values = []
    const onData = (data) => values.push(...parser.push(Buffer.from(data).toString('latin1')))
    const client = db.connectRaw({ onData, trusted: true })
    client.write(Buffer.from(encodeCommand(['HELLO', protocol]) + encodeCommand(call), 'latin1'))
    assert.equal(parser.leftover, '', 'a reply is cut short')
    now += 7
    db.tick()
    return values[1]
  })
  // What the calls left behind must be safe to read, too.
  const probes = [
    'INFO everything',
    'CLIENT LIST',
    'XINFO STREAM stream FULL',
    'XINFO GROUPS stream',
    'XINFO CONSUMERS stream g',
  ]
  const prober = db.connectRaw({ onData() {}, trusted: true })
  prober.write(
    [...probes, ...ALL_KEYS.map((key) => `TTL "${key}"`), 'HTTL hash FIELDS 1 1', 'DEBUG RELOAD\n'].join(
      '\n',
    ),
  )
  now += 1e9
  db.tick()
  return outputs
}

test('no call with extreme arguments traps or breaks the protocol', () => {
  const snapshot = sampleData()
  const commands = new Redlet().commandDocs()
  const failures = []
  const accepted = new Set()
  for (const [index, { name, group, syntax }] of commands.entries()) {
    for (let round = 0; round < (syntax === '' ? 1 : ROUNDS); round++) {
      const random = new Random(SEED, index, round)
      const call = () => [...name.split('|'), ...expand(random, group, parseSyntax(syntax))]
      const calls = Array.from({ length: syntax === '' ? 2 : CALLS_A_ROUND }, call)
      const trial = (count) => run(snapshot, calls.slice(0, count), `${2 + (round % 2)}`)
      try {
        if (trial(calls.length).some((reply) => reply && reply.type !== '-')) accepted.add(name)
      } catch (error) {
        const last = calls.find((_, i) => throws(() => trial(i + 1)))
        failures.push(
          `${JSON.stringify(last.map((word) => word.slice(0, 45)))}, round ${round}: ${error.message}`,
        )
        break
      }
    }
  }
  assert.deepEqual(failures, [])
  assert.ok(accepted.size > commands.length * 0.75, `only ${accepted.size} commands got past their checks`)
})

function throws(action) {
  try {
    action()
    return false
  } catch {
    return true
  }
}
