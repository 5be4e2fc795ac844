// Files that exist only in the built package, where the entries lie in pkg/lib/.
declare module '*/redlet.wasm' {
  const module: WebAssembly.Module
  export default module
}

declare module '*/redlet.wasm?module' {
  const module: WebAssembly.Module
  export default module
}

declare module '*/wasm-base64.js' {
  const base64: string
  export default base64
}
