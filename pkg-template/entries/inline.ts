// For bundlers that would leave redlet.wasm behind, such as esbuild: the module travels as text.
import { setModuleSource } from '../wasm-module.ts'
import base64 from './wasm-base64.js'

function decode(): Uint8Array<ArrayBuffer> {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

// A page must wait here as it does for a download, or its code would work with one bundler only.
setModuleSource(
  globalThis.process?.versions?.node
    ? { sync: () => new WebAssembly.Module(decode()) }
    : { async: () => WebAssembly.compile(decode()) },
)
