// Cloudflare Workers may not compile bytes: the platform compiles the imported file.
import module from '../redlet.wasm'
import { setModuleSource } from '../wasm-module.ts'

setModuleSource({ sync: () => module })
