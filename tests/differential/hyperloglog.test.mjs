import { cases, times } from './harness/index.mjs'

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i))
const add = (key, from, count) => `PFADD ${key} ${times(count, (i) => from + i)}`
const header = (encoding) => `HYLL\\x0${encoding}${'\\x00'.repeat(10)}\\x80`
const USES = ['PFCOUNT h', 'PFCOUNT h h', 'PFMERGE out h', 'PFMERGE h', 'PFADD h a b c', 'GET h']

const FORGED = {
  'other text': 'text',
  'a short header': 'HYLL\\x01',
  'an unknown encoding': `${header(2)}\\x7f\\xff`,
  'a dense body of the wrong length': `${header(0)}\\x7f\\xff`,
  'no runs': header(1),
  'too few registers': `${header(1)}\\x00`,
  'one register too many': `${header(1)}\\x7f\\xff\\x80`,
  'a run past the last register': `${header(1)}\\x7f\\xfe\\x83`,
  'half a run at the end': `${header(1)}\\x7f\\xfe\\x40`,
  'runs that could be joined': `${header(1)}${'\\x80'.repeat(16384)}`,
  'registers at 51': `${header(0)}${'\\xf3\\x3c\\xcf'.repeat(4095)}\\x41\\x10\\x04`,
  'registers at 63': `${header(0)}${'\\xff'.repeat(12288)}`,
}

cases`
@events

== adding, counting and the cached count
PFADD h
PFADD h
GET h
PFADD h a "" ${times(20, (i) => 'x'.repeat(i + 1))}
PFADD h a
b> WATCH h
PFCOUNT h
b> MULTI
b> EXEC
GET h
PFCOUNT missing
PFCOUNT h missing h
PFDEBUG DECODE h
PFDEBUG ENCODING h
PFDEBUG TODENSE h
PFDEBUG DECODE h
PFDEBUG GETREG h
PFDEBUG OTHER h
PFDEBUG ENCODING missing
PFSELFTEST

== the same bytes and counts on the way from sparse to dense
@resp 2
${lines(30, (i) => [add('h', i * i * 30, (2 * i + 1) * 30), 'PFCOUNT h', 'GET h']).flat()}

== crowded sparse strings, added to and merged
@resp 2
CONFIG SET hll-sparse-max-bytes 100000
${add('a', 0, 12000)}
${add('b', 9000, 9000)}
PFMERGE c a b
PFMERGE a b

== merging
${add('small', 0, 10)}
${add('half', 0, 1200)}
${add('other', 5000, 1200)}
${add('dense', 0, 3000)}
EXPIRE small 100
PFMERGE empty
PFMERGE sparse small half
PFMERGE outgrown half other
PFMERGE small dense missing
PFCOUNT half other dense

== other types, and strings that keep their encoding
XADD stream 1 f v
SET number 12
${['stream', 'number'].flatMap((key) => [`PFADD ${key}`, `PFCOUNT ${key}`, `PFMERGE ${key}`, `PFMERGE out ${key}`])}

${Object.entries(FORGED).flatMap(([name, bytes]) => [`== a string with ${name}`, '@resp 2', `SET h "${bytes}"`, ...USES])}
`

cases`
== elements added before a damaged part is met make the cached count stale
PFADD hll 4
BITFIELD hll SET i31 108 7
PFADD hll 216626115 358662976
`
