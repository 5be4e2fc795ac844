// Node, Bun and Deno read the file that lies beside the package's code. This entry is built as
// CommonJS, and names the file in a form that deployment tools can trace.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setModuleSource } from '../wasm-module.ts'

setModuleSource({ sync: () => new WebAssembly.Module(readFileSync(join(__dirname, '../redlet.wasm'))) })
