// Pages and workers download the file. Vite and webpack see this `new URL` and ship it as an asset.
import { setModuleSource } from '../wasm-module.ts'

// Written in place: webpack 5.114 minifies a named async function here to invalid code.
setModuleSource({
  async: async () => {
    const url = new URL('../redlet.wasm', import.meta.url)
    const response = await fetch(url)
    if (!response.ok) {
      throw new Error(
        `Cannot load ${url} (HTTP ${response.status}): serve it, or pass it to \`init(module)\``,
      )
    }
    // Compiling while downloading is refused under any other media type.
    if (response.headers.get('content-type') === 'application/wasm') {
      return WebAssembly.compileStreaming(response)
    }
    return WebAssembly.compile(await response.arrayBuffer())
  },
})
