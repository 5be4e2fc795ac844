// wasm-bindgen's glue keeps its one instance in module variables. Moving all of it into a function
// gives each engine an instance of its own, and puts `host`, which Rust imports from, in scope.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, StepError } from '../tools/system.mjs'

const EXPORT = /^export (function|class|const|enum) (\w+)/gm

/** Writes pkg-template/generated/glue.js and its types from the wasm-bindgen output in `folder`. */
export function writeGlue(folder) {
  const generated = join(root, 'pkg-template', 'generated')
  mkdirSync(generated, { recursive: true })
  const code = before('async function __wbg_load(', join(folder, 'redlet.js'))
  writeFileSync(join(generated, 'glue.js'), factory(code))
  const types = before('export type SyncInitInput', join(folder, 'redlet.d.ts'))
  writeFileSync(join(generated, 'glue.d.ts'), factoryTypes(types))
}

/** The file up to its own loading code, which the factory replaces. */
function before(marker, path) {
  const text = readFileSync(path, 'utf8')
  const end = text.indexOf(marker)
  if (end < 0) throw new StepError(`${path} has no "${marker}". Adapt scripts/build/glue.mjs to it.`)
  return text.slice(0, end)
}

function exportedNames(source) {
  return [...source.matchAll(EXPORT)].map((match) => match[2])
}

function factory(code) {
  return `import { TextDecoder, TextEncoder } from '../entries/text-codecs.ts'

export function instantiate(module, host) {
${code.replace(EXPORT, '$1 $2')}
const raw = __wbg_finalize_init(new WebAssembly.Instance(module, __wbg_get_imports()), module)
return { ${['raw', ...exportedNames(code)].join(', ')} }
}
`
}

function factoryTypes(types) {
  return `${types.replace(EXPORT, 'declare $1 $2')}
export interface Bindings {
    readonly raw: InitOutput;
${exportedNames(types)
  .map((name) => `    readonly ${name}: typeof ${name};`)
  .join('\n')}
}

export function instantiate(module: WebAssembly.Module, host: { now(): number; fillSecurely(bytes: Uint8Array): boolean; takeFrame(kind: number, client: number, bytes: Uint8Array): void }): Bindings;

export {};
`
}
