// Random Lua programs that always end. Each statement is tried on its own, so that one error hides nothing.

const NAMES = ['a', 'b', 'c', 'd']
const ARITHMETIC = ['+', '-', '*', '/', '%']
const OPERATORS = [
  ...ARITHMETIC,
  ...ARITHMETIC,
  '..',
  '==',
  '~=',
  '<',
  '<=',
  '>',
  '>=',
  'and',
  'or',
  'and',
  'or',
]
const LITERALS = ['1', '2', '3', '7', '-1', '0.5', '10', "'4'", "'x'", 'true', 'false', 'nil']

const SETUP = `
  local mt = {}
  for _, e in ipairs{'add', 'sub', 'mul', 'concat', 'lt', 'eq', 'index', 'call', 'unm'} do
    mt['__' .. e] = function(x, y) show(e, type(x), type(y)) return #e end
  end
  local a, b, c, d, t, m = 1, 2, 3, 4, {1, 2, x = 3, y = {x = 4}}, setmetatable({}, mt)
  local function many(...) return 5, ... end
  local function bump() a = 9 return 2 end
  function t:get(k) return self[k], k end`

export function program(random) {
  const gap = () => (random.chance(0.08) ? '\n' : ' ')
  const list = (least, most, item) => Array.from({ length: random.int(least, most) }, item).join(`,${gap()}`)
  const name = () => random.pick(NAMES)
  const target = () =>
    random.pick([name, name, name, () => 't.x', () => `t[${random.int(1, 4)}]`, () => 't.y.x'])()

  function expression(depth) {
    if (depth <= 0) return random.chance(0.6) ? target() : random.pick([...LITERALS, '...', 'm'])
    const inner = () => expression(depth - random.int(1, 2))
    const binary = () => `${inner()}${gap()}${random.pick(OPERATORS)}${gap()}${inner()}`
    const entry = () => random.pick(['', '', 'x = ', 'k = ', '[2] = ']) + inner()
    return random.pick([
      binary,
      binary,
      binary,
      () => `(${inner()}${gap()})`,
      () => `${random.pick(['not', 'not', '-'])} ${inner()}`,
      () => `${random.pick(['many', 'show', 'bump', 't:get', 'm'])}(${list(0, 3, inner)}${gap()})`,
      () => `#{${list(0, 4, entry)}${gap()}}`,
      () => `t[${inner()}]`,
      () =>
        `(function(${name()}, ...) ${block(depth - 2)} return ${list(0, 2, inner)} end)(${list(0, 3, inner)})`,
    ])()
  }

  function statement(depth) {
    const value = () => expression(random.int(0, 3))
    const body = () => block(depth - 1)
    const simple = [
      () => `show(${list(1, 3, value)})`,
      () => `${list(1, 3, target)} =${gap()}${list(1, 3, value)}`,
      () => `${target()} = ${value()}`,
      () => `local ${list(1, 2, name)} = ${list(1, 2, value)}`,
    ]
    const compound = [
      () => `if ${value()} then ${body()} elseif ${value()} then ${body()} else ${body()} end`,
      () => `for ${name()} = 1, ${random.int(0, 2)} do ${body()} if ${value()} then break end end`,
      () =>
        `for ${name()}, ${name()} in ${random.pick(['pairs', 'ipairs'])}{${list(0, 2, value)}} do ${body()} end`,
      () => `do local n = 0 repeat n = n + 1 ${body()} until n > 1 or ${value()} end`,
      () => `do local n = 0 while n < 2 and (${value()}) do n = n + 1 ${body()} end end`,
      () =>
        `for _, v in coroutine.wrap(function(...) ${body()} coroutine.yield(1, ${value()}) end) do show(v) end`,
    ]
    return random.pick(depth > 0 && random.chance(0.5) ? compound : simple)()
  }

  const block = (depth) =>
    Array.from({ length: depth < 0 ? 0 : random.int(1, 2) }, () => `${statement(depth)};`).join(gap())
  const attempt = () =>
    `try(function(...) ${random.chance(0.5) ? 'local a, b, c, d = 4, 3, 2, 1' : ''} ${block(2)} return a, b, c, d end, 6, 7)`
  return [SETUP, ...Array.from({ length: 4 }, attempt), 'return t'].join('\n')
}

const FRAGMENTS = [
  'end',
  '(',
  ')',
  '[',
  '[[',
  ']]',
  '"',
  '=',
  ',',
  '.',
  '..',
  '...',
  '--',
  '\n',
  '1e',
  'local',
  ':',
  '{',
  '}',
  '\\',
]

/** A program with a piece cut out or put in, compiled but not run. */
export function damagedProgram(random) {
  const source = program(random).slice(SETUP.length, SETUP.length + random.int(20, 400))
  const at = random.int(0, source.length)
  const damaged = source.slice(0, at) + random.pick(FRAGMENTS) + source.slice(at + random.int(0, 4))
  return `return loadstring([======[${damaged}]======], '=chunk')`
}
