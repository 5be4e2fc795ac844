import { int } from '../fuzz/values.mjs'

const WIDTHS = [1, 2, 5, 8, 8, 13, 16, 31, 32, 33, 57, 63, 64]
const ODD_TYPES = ['u0', 'i65', 'I8', 'u', '8', 'u08', 'i-1', '']

const bit = (random) => (random.chance(0.93) ? random.int(0, 1) : int(random))
const position = (random) => (random.chance(0.5) ? random.int(-150, 300) : int(random))
const offset = (random) => (random.chance(0.85) ? random.int(0, 200) : int(random))
const fieldOffset = (random) => (random.chance(0.3) ? `#${random.int(-1, 9)}` : offset(random))

/** Near a power of two, where fields overflow. */
function amount(random) {
  if (random.chance(0.4)) return int(random)
  return (2n ** BigInt(random.pick(WIDTHS) - 1) + BigInt(random.int(-2, 1))) * random.pick([1n, -1n])
}

export default {
  groups: ['bitmap'],
  keys: ['bits1', 'bits2', 'bits3', 'num'],
  seeds: ['SET bits1 "\\xff\\xf0\\x00 and more than two words"', `SET bits2 "${'\\xff'.repeat(19)}"`],
  values: {
    bit,
    'setbit.value': bit,
    start: position,
    end: position,
    offset,
    'bitfield.offset': fieldOffset,
    'bitfield_ro.offset': fieldOffset,
    encoding: (random) =>
      random.chance(0.97) ? random.pick(['i', 'u']) + random.pick(WIDTHS) : random.pick(ODD_TYPES),
    value: amount,
    increment: amount,
  },
}
