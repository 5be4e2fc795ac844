// Random calls of the libraries, by kind. Each generator gives one chunk.

const repeat = (random, least, most, item, separator = '') =>
  Array.from({ length: random.int(least, most) }, item).join(separator)
const literal = (text) =>
  `"${text.replace(/[^\w %^$()[\]*+?.{}:,-]/g, (char) => `\\${String(char.charCodeAt(0)).padStart(3, '0')}`)}"`
const text = (random, pieces, most) => literal(repeat(random, 0, most, () => random.pick(pieces)))
const calls = (random, call) => repeat(random, 8, 8, () => `try(function() return ${call()} end)`, ' ')

const EDGES = [
  '0',
  '1',
  '-1',
  '0.5',
  '2.5',
  '-1.5',
  '255',
  '2^31',
  '-2^31',
  '2^32+1',
  '2^53',
  '2^63',
  '1e15',
  '1e100',
  '1/0',
  '5e-324',
]
const KEYS = [
  '"a"',
  '"b"',
  '"id"',
  '"name"',
  '"a much longer key than the others, of more than 32 bytes"',
  'true',
  '0',
  '-3',
  '1.5',
  '2^33',
]
const SUBJECT = ['a', 'a', 'b', 'c', 'A', '1', '2', ' ', '(', ')', '.', '-', ']', '\0', '\xe9']
const PATTERN = [
  ...'aab1..*+-?^$()()[]%',
  '%a',
  '%d',
  '%s',
  '%W',
  '%z',
  '%1',
  '%2',
  '%b()',
  '%f[%w]',
  '[a-c]',
  '[^a%d]',
  '[]-]',
  '(.-)',
  '(a*)',
  '%.',
]
const JSON_PIECES = [
  ...'[]{}:,,"" ',
  '"a"',
  '"k":',
  '1',
  '-2.5e3',
  'true',
  'null',
  '\\n',
  '\\u00e9',
  '\\ud83d',
  '0x1',
  'nan',
  '1e',
  '\\',
]
const STRUCT = [...'<>! bBhHlLTfdxs', 'i', 'I2', 'i3', 'i8', 'I7', 'c2', '!2', '!4']

function number(random) {
  if (random.chance(0.3)) return random.pick(EDGES)
  return random.chance(0.5)
    ? `${random.int(-9, 40)}`
    : `${(random.fraction() - 0.3).toFixed(random.int(1, 17))}e${random.int(-8, 17)}`
}

const index = (random) =>
  random.chance(0.9) ? random.int(-6, 12) : random.pick(['nil', '1.7', '"2"', '{}', '-2^40'])
const key = (random) =>
  random.chance(0.6) ? random.int(1, 20) : random.pick([...KEYS, `"k${random.int(0, 30)}"`])

function value(random, depth = 2) {
  if (depth === 0 || random.chance(0.4)) {
    return random.pick([
      number(random),
      text(random, [...SUBJECT, '/', '"', '\n'], 5),
      'true',
      'false',
      'nil',
      'cjson.null',
    ])
  }
  const keyed = random.pick([0, 0, 0.3, 1])
  const entry = () => (random.chance(keyed) ? `[${key(random)}]=` : '') + value(random, depth - 1)
  return `{${repeat(random, 0, random.pick([3, 6, 20]), entry, ',')}}`
}

function conversion(random) {
  const size = () => random.pick(['', '', random.int(1, 20)])
  const flags = repeat(random, 0, 2, () => random.pick([...'-+ #0']))
  return `%${flags}${size()}${random.chance(0.5) ? `.${size()}` : ''}${random.pick([...'diouxXeEfgGggsq'])}`
}

export const LIBRARY_CALLS = {
  patterns: (random) =>
    calls(random, () => {
      const both = `${text(random, SUBJECT, 10)}, ${text(random, PATTERN, 4)}`
      const replacement = random.pick([
        text(random, ['x', '%0', '%1', '%2', '%%'], 3),
        'show',
        '{a = 1, b = false}',
      ])
      return random.pick([
        `string.find(${both}, ${index(random)}, ${random.chance(0.1)})`,
        `string.match(${both})`,
        `string.gsub(${both}, ${replacement}, ${random.pick(['nil', 'nil', 0, 2])})`,
        `(function() for x, y in string.gmatch(${both}) do show(x, y) end end)()`,
      ])
    }),

  numbers: (random) =>
    calls(random, () =>
      random.pick([
        `string.format("${conversion(random)}", ${number(random)})`,
        `tostring(${number(random)})`,
        `tonumber(${text(random, [...'0123456789.-+ exXpa', '0x', 'inf'], 5)}, ${random.pick(['nil', 'nil', 16, 2, 36])})`,
        `math.${random.pick(['floor', 'ceil', 'sqrt', 'abs', 'fmod', 'modf', 'frexp', 'ldexp', 'max', 'min'])}(${number(random)}, ${number(random)})`,
        `("%.12g"):format(math.${random.pick(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'exp', 'log', 'log10', 'pow', 'sinh', 'cosh', 'tanh', 'deg', 'rad'])}(${number(random)}, ${number(random)}))`,
        `bit.${random.pick(['band', 'bor', 'bxor', 'bnot', 'lshift', 'rshift', 'arshift', 'rol', 'ror', 'bswap', 'tohex'])}(${number(random)}, ${number(random)})`,
        `string.${random.pick(['sub', 'byte'])}(${text(random, SUBJECT, 8)}, ${index(random)}, ${index(random)})`,
        `redis.call("echo", ${number(random)})`,
      ]),
    ),

  tables(random) {
    const change = () =>
      random.pick([
        `t[${key(random)}] = ${random.int(1, 9)}`,
        `t[${key(random)}] = ${random.int(1, 9)}`,
        `t[${key(random)}] = nil`,
        `t[#t + 1] = ${random.int(1, 9)}`,
        `table.insert(t, ${random.pick(['', `${random.int(-1, 12)}, `])}${random.int(1, 9)})`,
        `show(table.remove(t, ${random.pick(['nil', random.int(0, 9)])}))`,
        'show(t)',
      ])
    const items = repeat(random, 0, 30, (_, i) => `{${random.int(1, 5)}, ${i}}`, ',')
    const order = random.pick(['<', '<', '>', '<='])
    return `local t = {${repeat(random, 0, 20, () => random.pick(['1', '2', '3', 'nil']), ',')}} ${repeat(random, 5, 60, change, ' ')}
      local s = {${items}} try(table.sort, s, function(x, y) return x[1] ${order} y[1] end)
      try(table.concat, t, "-", ${index(random)}, ${index(random)}) return t, s, unpack(t)`
  },

  encodings: (random) =>
    calls(random, () => {
      const format = text(random, STRUCT, 4)
      const bytes = literal(
        repeat(random, 0, 24, () =>
          String.fromCharCode(random.pick([0, 1, random.int(0, 255), random.int(128, 223)])),
        ),
      )
      return random.pick([
        `cjson.decode(show(cjson.encode(${value(random)})))`,
        `cjson.decode(${text(random, JSON_PIECES, 6)})`,
        `cmsgpack.unpack(show(cmsgpack.pack(${value(random)})))`,
        `cmsgpack.unpack_limit(${bytes}, 2)`,
        `struct.unpack(${format}, show(struct.pack(${format}, ${repeat(random, 4, 4, () => number(random), ',')})))`,
        `struct.size(${format})`,
        `struct.unpack(${format}, ${bytes}, ${random.int(1, 3)})`,
      ])
    }),
}
