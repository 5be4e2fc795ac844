import { cases } from './harness/index.mjs'

const ENDS = [-1000, -70, -9, -1, 0, 1, 7, 9, 18, 75, 150, 1000]
const RANGES = ENDS.flatMap((start) => ENDS.map((end) => `${start} ${end}`))
const OPERATIONS = ['AND', 'OR', 'XOR', 'NOT', 'DIFF', 'DIFF1', 'ANDOR', 'ONE']
const TYPES = ['i1', 'u1', 'i8', 'u8', 'i63', 'u63', 'i64']
const AMOUNTS = ['1', '-1', '127', '-129', '256', '9223372036854775807', '-9223372036854775808']

cases`
@events

== single bits
SETBIT b 1 1
SETBIT b 1 1
SETBIT b 100 0
GETBIT b 1
GETBIT b 4294967295
GETBIT b 4294967296
GETBIT missing 0
SETBIT b -1 1
SETBIT b #1 1
SETBIT b 0 2
SET n 12 EX 100
GETBIT n 2
SETBIT n 2 1
OBJECT ENCODING n

== counting and finding in every kind of range
@resp 2
SET mixed "\x00\x0f\xf0 some text \xff\x00\x01\x80"
SET ones "${'\\xff'.repeat(19)}"
SET late "${'\\x00'.repeat(17)}\x10\x00"
${RANGES.flatMap((range) => ['BYTE', 'BIT'].flatMap((unit) => [`BITCOUNT mixed ${range} ${unit}`, `BITPOS mixed 0 ${range} ${unit}`, `BITPOS ones 0 ${range} ${unit}`, `BITPOS late 1 ${range} ${unit}`]))}
${ENDS.map((start) => `BITPOS ones 0 ${start}`)}

== missing and empty strings, and wrong arguments
SET empty ""
XADD stream 1 f v
${['missing', 'empty', 'stream'].flatMap((key) => [`BITCOUNT ${key}`, `BITCOUNT ${key} 0`, `BITCOUNT ${key} 0 x`, `BITCOUNT ${key} 0 1 WORD`, `BITPOS ${key} 0`, `BITPOS ${key} 1`, `BITPOS ${key} 2`, `BITPOS ${key} 1 0 x WORD`, `BITOP OR out ${key}`, `BITFIELD ${key}`, `BITFIELD ${key} GET u8 0`])}

== BITOP, over strings of different lengths
SET a ${'abcdefg'.repeat(300)}
SET b ${'0123456789xyz'.repeat(80)}
SET c 12345
${OPERATIONS.flatMap((name) => ['a', 'a b', 'c b a', 'b missing a a', 'missing missing'].flatMap((keys) => [`BITOP ${name} out ${keys}`, 'GET out']))}
EXPIRE a 100
BITOP NOT a a
BITOP NAND out a b

== BITFIELD overflows
@resp 2
${TYPES.flatMap((type) => ['WRAP', 'SAT', 'FAIL'].flatMap((mode) => AMOUNTS.map((n) => `BITFIELD b OVERFLOW ${mode} SET ${type} 3 ${n} INCRBY ${type} 3 ${n} GET ${type} 3`)))}

== BITFIELD offsets, growth and errors
BITFIELD b SET u8 #2 255 GET u4 #5 GET i64 1000
BITFIELD b SET u8 #2 255
BITFIELD b SET u8 100 0
BITFIELD failed OVERFLOW FAIL INCRBY u2 0 100
BITFIELD b SET u8 0 1 GET u64 0
BITFIELD b GET I8 0
BITFIELD b GET u8 #-1
BITFIELD b SET u8 0
BITFIELD b OVERFLOW x
BITFIELD_RO b GET u8 16
BITFIELD_RO b SET u8 0 1
`
