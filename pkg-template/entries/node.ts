// Node, Bun and Deno read the file that lies beside the package's code.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { setModuleSource } from '../wasm-module.ts'

setModuleSource({
  // No `new URL`: under jsdom that class is not Node's.
  sync: () => new WebAssembly.Module(readFileSync(join(fileURLToPath(import.meta.url), '../../redlet.wasm'))),
})
