// Where wasm instances come from. A new one costs V8 about half a millisecond, and its memory brings
// the next full garbage collection nearer. So a small one that was closed is put back as it began,
// and serves the next engine.

import { type Bindings, instantiate } from './generated/glue.js'
import { compiledModule } from './wasm-module.ts'

type Host = Parameters<typeof instantiate>[1]

/** An instance that has outgrown this is left to the garbage collector, as memory never shrinks. */
const LARGEST_KEPT = 2 << 20
/** Each use adds a little to a table of wasm-bindgen's, which cannot be put back. */
const MOST_USES = 256

/** An instance, and what it takes to use it again. */
export interface Lease {
  readonly bindings: Bindings
  readonly host: Host
  readonly module: WebAssembly.Module
  /** The static data as it was at first. It holds the allocator's state, so it also empties the heap. */
  readonly image: Uint8Array
  uses: number
}

let spare: Lease | undefined
const images = new WeakMap<WebAssembly.Module, Uint8Array>()

/** The static data starts where the stack ends. */
const dataStart = ({ raw }: Bindings): number => raw.__wbindgen_add_to_stack_pointer(0)
const memoryOf = ({ raw }: Bindings): Uint8Array => new Uint8Array(raw.memory.buffer)

/** An instance in which no engine has started. */
export function takeInstance(host: Host): Lease {
  const module = compiledModule()
  const kept = spare
  spare = undefined
  if (kept?.module === module) {
    Object.assign(kept.host, host)
    memoryOf(kept.bindings).set(kept.image, dataStart(kept.bindings))
    kept.uses++
    return kept
  }
  const bindings = instantiate(module, host)
  const image = images.get(module) ?? memoryOf(bindings).slice(dataStart(bindings))
  images.set(module, image)
  return { bindings, host, module, image, uses: 1 }
}

/** Offers an instance for the next engine. It must not have trapped, and nothing may call it again. */
export function returnInstance(lease: Lease): void {
  if (lease.uses < MOST_USES && memoryOf(lease.bindings).length <= LARGEST_KEPT) spare = lease
}
