// Vercel's edge runtime compiles a file that is imported with `?module`.
import module from '../redlet.wasm?module'
import { setModuleSource } from '../wasm-module.ts'

setModuleSource({ sync: () => module })
