// node optimise.mjs INPUT OUTPUT: what binaryen does to the release module.
import { readFileSync, writeFileSync } from 'node:fs'
import binaryen from 'binaryen'
import { speedUpShortCopies } from './short-copies.mjs'

/** The standard library's ways into a panic. None of them returns. */
const PANICS =
  /^(core|alloc)(\[\w+\])?::(panicking::|\w+::(unwrap|expect)_failed|cell::panic_|slice::.*_fail|str::slice_error_fail|raw_vec::(capacity_overflow|handle_error)|alloc::handle_alloc_error)/

function optimise(bytes) {
  const module = binaryen.readBinary(bytes)
  trapOnPanic(module)
  binaryen.setOptimizeLevel(2)
  binaryen.setShrinkLevel(1)
  module.optimize()
  speedUpShortCopies(module)
  module.runPasses(['strip-producers'])
  if (!module.validate()) throw new Error('binaryen made an invalid module')
  const optimised = module.emitBinary()
  module.dispose()
  return optimised
}

/** A release build's panic prints nothing before it traps, so every check can trap with no message made. */
function trapOnPanic(module) {
  for (let i = 0; i < module.getNumFunctions(); i++) {
    const func = module.getFunctionByIndex(i)
    const name = binaryen.Function.getName(func).replaceAll('\\5b', '[').replaceAll('\\5d', ']')
    if (PANICS.test(name)) binaryen.Function.setBody(func, module.unreachable())
  }
}

const [input, output] = process.argv.slice(2)
writeFileSync(output, optimise(readFileSync(input)))
