// V8 runs `memory.copy` and `memory.fill` as calls into C++, which take about 10 ns however few the
// bytes. Most of ours move a key, a number or a small struct, and a command makes several. So each
// becomes a call to a function that does short runs with plain loads and stores.
import binaryen from 'binaryen'

const { i32, i64, none } = binaryen
const [TARGET, SOURCE, LENGTH, FIRST_LOCAL] = [0, 1, 2, 3]
const LONGEST_SHORT_RUN = 64

/** A run of `size` to `2 * size` bytes is covered by its first `size` and its last, which may overlap. */
const SIZES = [32, 16, 8, 4, 2, 1]
const ACCESSORS = {
  8: ['load', 'store'],
  4: ['load32_u', 'store32'],
  2: ['load16_u', 'store16'],
  1: ['load8_u', 'store8'],
}

export function speedUpShortCopies(module) {
  const features = module.getFeatures()
  // This pass is meant for hosts with neither instruction. Its two functions go byte by byte.
  module.runPasses(['llvm-memory-copy-fill-lowering'])
  module.setFeatures(features)
  replaceFunction(module, '__memory_copy', module.memory.copy, copyWords)
  replaceFunction(module, '__memory_fill', module.memory.fill, fillWords)
}

function replaceFunction(module, name, instruction, shortRun) {
  const get = (index) => module.local.get(index, i32)
  const from = (least, statements) =>
    module.if(
      module.i32.ge_u(get(LENGTH), module.i32.const(least)),
      module.block(null, [...statements, module.return()]),
    )
  const body = module.block(null, [
    from(LONGEST_SHORT_RUN + 1, [instruction(get(TARGET), get(SOURCE), get(LENGTH))]),
    ...SIZES.map((size) => from(size, shortRun(module, wordsAtEnds(module, size)))),
  ])
  const locals = Array(LONGEST_SHORT_RUN / 8).fill(i64)
  module.removeFunction(name)
  module.addFunction(name, binaryen.createType([i32, i32, i32]), none, locals, body)
}

/** The words in a run's first and last `size` bytes, each able to load from the source and store to the target. */
function wordsAtEnds(module, size) {
  const get = (index) => module.local.get(index, i32)
  const head = get
  const tail = (run) => module.i32.sub(module.i32.add(get(run), get(LENGTH)), module.i32.const(size))
  const width = Math.min(size, 8)
  const [load, store] = ACCESSORS[width].map((name) => module.i64[name])
  return [head, tail].flatMap((address) =>
    Array.from({ length: size / width }, (_, i) => ({
      load: () => load(i * width, 1, address(SOURCE)),
      store: (value) => store(i * width, 1, address(TARGET), value),
    })),
  )
}

/** Loads every word before it stores any, since source and target may overlap. */
function copyWords(module, words) {
  return [
    ...words.map((word, i) => module.local.set(FIRST_LOCAL + i, word.load())),
    ...words.map((word, i) => word.store(module.local.get(FIRST_LOCAL + i, i64))),
  ]
}

/** In a fill, the source is the byte to repeat. */
function fillWords(module, words) {
  const byte = module.i64.extend_u(module.i32.and(module.local.get(SOURCE, i32), module.i32.const(0xff)))
  return [
    module.local.set(FIRST_LOCAL, module.i64.mul(byte, module.i64.const(0x0101_0101_0101_0101n))),
    ...words.map((word) => word.store(module.local.get(FIRST_LOCAL, i64))),
  ]
}
