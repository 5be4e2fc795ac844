// Values as Redis 5 and 6 write them, and in the older forms that those still read.
import {
  byte,
  compressed,
  intset,
  listpack,
  little,
  number,
  streamId,
  string,
  strings,
  ziplist,
} from './bytes.mjs'

const INTEGERS = [0, 12, 13, -1, -128, 300, -32768, 40_000, -8_388_608, 2 ** 30, -(2n ** 63n)]

const node = listpack(2, 1, 1, 'f', 0, 2, 0, 0, 'a', 4, 3, 1, 0, 'gone', 4, 0, 2, 0, 1, 'g', 'c', 6)
const pending = streamId(5, 1) + little(8, 1_600_000_000_000) + number(3)
const consumer = string('worker') + little(8, 1_600_000_000_500) + number(1) + streamId(5, 1)
const group = `${string('readers')}${byte(5, 1)}${number(1)}${pending}${number(1)}${consumer}`

/** Lists that Redis would not pack again after loading them, if they were small. */
export const LONG_OLD_LISTS = {
  'ziplist list': [10, ziplist('x'.repeat(9000), 7)],
  'two ziplists': [14, number(2) + ziplist('a', 1) + ziplist('x'.repeat(17_000), 'after')],
}

/** By name: the type's byte and the value. */
export const OLD_VALUES = {
  'int8 string': [0, '\xc0\x80'],
  'int32 string': [0, `\xc2${little(4, -70_000)}`],
  'compressed string': [0, compressed(3)],
  'plain list': [1, number(2) + strings('a', '')],
  'text scores': [3, `${number(3)}${strings('a', '1.5', 'b')}\xfe${string('c')}\xff`],
  'list of ziplists': [14, number(1) + ziplist(...INTEGERS, '', 'x'.repeat(300), 'after', 'y'.repeat(70))],
  'ziplist hash': [13, ziplist('name', 'value', 5, 500)],
  'ziplist zset': [12, ziplist('low', '-inf', 'a', 1, 7, '2.5', 'high', '1e+100')],
  intset16: [11, intset(2, -5, 1, 300)],
  intset32: [11, intset(4, -70_000, 1)],
  intset64: [11, intset(8, 1, 2n ** 62n)],
  'first stream form': [15, number(1) + string(streamId(5, 1)) + node + byte(2, 7, 1) + number(1) + group],
}
