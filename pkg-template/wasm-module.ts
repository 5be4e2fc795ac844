import { kindOf } from './kind.ts'

/** @internal How this host gets the compiled engine. Each runtime's entry file supplies one. */
export interface ModuleSource {
  sync?: () => WebAssembly.Module
  async?: () => Promise<WebAssembly.Module>
}

let source: ModuleSource = {}
let compiled: WebAssembly.Module | undefined
let loading: Promise<WebAssembly.Module> | undefined

/** @internal */
export function setModuleSource(next: ModuleSource): void {
  source = next
}

/** @internal The compiled module, if it can be had without waiting. */
export function compiledModule(): WebAssembly.Module {
  compiled ??= source.sync?.()
  if (compiled) return compiled
  throw new Error(
    'Redlet is not loaded yet: use `await Redlet.create()`, or `await init()` before `new Redlet()`',
  )
}

/**
 * Loads the engine's code, after which `new Redlet()` works in every host. Pass a
 * `WebAssembly.Module`, its bytes, or a promise of either, to use one that you loaded yourself.
 */
export async function init(module?: object): Promise<void> {
  // Typed as `object`, because a Node project without the DOM's types has no `WebAssembly` namespace.
  if (module !== undefined) {
    compiled = await compile(await module)
  } else if (!compiled) {
    const loaded = await load()
    compiled ??= loaded
  }
}

function load(): WebAssembly.Module | Promise<WebAssembly.Module> {
  if (source.sync) return source.sync()
  if (!source.async) throw new Error('This host cannot find redlet.wasm: pass it to `init(module)`')
  loading ??= source.async().catch((error) => {
    // A failed download may be tried again.
    loading = undefined
    throw error
  })
  return loading
}

function compile(given: unknown): WebAssembly.Module | Promise<WebAssembly.Module> {
  const kind = kindOf(given)
  if (kind === 'WebAssembly.Module') return given as WebAssembly.Module
  if (kind === 'ArrayBuffer' || ArrayBuffer.isView(given)) {
    return WebAssembly.compile(given as BufferSource)
  }
  throw new TypeError('init takes a WebAssembly.Module, or the bytes of one')
}
