// The default values of placeholders, by type: mostly from small pools, so that commands meet each
// other's data, and sometimes from the edges.
import { START } from '../harness/stopped-clock.mjs'

const around = (power) =>
  [-1n, 0n, 1n].flatMap((step) => [`${2n ** power + step}`, `${-(2n ** power) + step}`])

export const EDGE_INTEGERS = [31n, 32n, 53n, 63n, 64n].flatMap(around)
const NOT_INTEGERS = ['', ' 1', '1 ', '+1', '01', '-0', '1.0', '1e2', '0x10', '-', 'abc', '1\0']
const EDGE_FLOATS = ['inf', '-inf', '+inf', 'Infinity', 'nan', '-0', '1e308', '1e309', '5e-324', '1e-400']
const ODD_FLOATS = ['.5', '5.', '1e3', '1E-2', '0x1p3', '1e17', '0.1', '3.0000000000000001', '1e', '1,5']
const WORDS = ['a', 'b', 'c', 'd', 'e', 'ab', 'abc', 'B']
const ODD_STRINGS = ['', ' ', '\0', '\xff\xfe', 'a\r\nb', 'a\0b', '\xc3\xa9', '*', '"', '9999', '10000']
/** On both sides of the limits of embedded strings and packed collections. */
const LENGTHS = [20, 21, 39, 44, 45, 63, 64, 65, 127, 128, 300]
const PATTERNS = [
  '*',
  '*',
  'a*',
  '*1',
  '?',
  '*:?',
  '[a-c]*',
  '[^a]*',
  '*[12]',
  '\\a',
  '[',
  'a\\',
  '[]',
  '',
  '**b',
]

export function int(random) {
  if (random.chance(0.85)) return random.int(-3, 8)
  if (random.chance(0.4)) return random.int(-130, 1000)
  return random.pick(random.chance(0.7) ? EDGE_INTEGERS : NOT_INTEGERS)
}

export function float(random) {
  if (random.chance(0.5)) return random.int(-3, 8)
  if (random.chance(0.7)) return random.int(-400, 800) / random.pick([2, 8, 10, 100])
  return random.pick(random.pick([EDGE_FLOATS, ODD_FLOATS, EDGE_INTEGERS, NOT_INTEGERS]))
}

/** A Unix time near the servers' present but never on it, in seconds or milliseconds. */
export function time(random, { name = '' } = {}) {
  if (random.chance(0.15)) return int(random)
  const ms = START + random.pick([-1000, 1000, 2000, 5000, 100_000]) + random.pick([0, 0, 1, 499, 500])
  const inMilliseconds = /milli|ms/.test(name) ? random.chance(0.95) : random.chance(0.3)
  return inMilliseconds ? ms : Math.floor(ms / 1000)
}

export function string(random) {
  if (random.chance(0.6)) return random.pick(WORDS)
  if (random.chance(0.55)) return random.chance(0.8) ? int(random) : float(random)
  return random.chance(0.6) ? random.pick(ODD_STRINGS) : random.pick(WORDS)[0].repeat(random.pick(LENGTHS))
}

export const pattern = (random) => random.pick(PATTERNS)

export const BY_TYPE = { int, float, time, string, pattern }
