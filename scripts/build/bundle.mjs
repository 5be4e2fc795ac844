// Turns pkg-template/ into pkg/. The code is bundled twice into pkg/lib/, as CommonJS for Node and
// as ES modules for all else, and each host's folder holds a few lines for each subpath.
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'
import { build } from 'rolldown'
import { hosts, pkgDir, subpaths, templateDir } from './layout.mjs'

export function writeFile(path, text) {
  mkdirSync(dirname(join(pkgDir, path)), { recursive: true })
  writeFileSync(join(pkgDir, path), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 })
}

/** Builds pkg/ around the module at `wasmPath`, and returns each subpath's exported names. */
export async function bundle(wasmPath) {
  writeFile('lib/wasm-base64.js', `export default '${readFileSync(wasmPath, 'base64')}'\n`)
  copyFileSync(wasmPath, join(pkgDir, 'redlet.wasm'))
  const modules = await compile('esm', 'js', [...subpaths, 'cli'], hosts)
  await compile('cjs', 'cjs', subpaths, ['node'])
  writeFile('cli.js', "#!/usr/bin/env node\nimport './lib/load-node.js'\nimport './lib/cli.js'\n")

  const exported = new Map(subpaths.map((name) => [name, modules.find((m) => m.name === name).exports]))
  for (const [name, names] of exported) {
    writeNodeEntries(name, names)
    for (const host of hosts.filter((host) => host !== 'node')) {
      const load = `import '../lib/load-${host}.js'\n`
      writeFile(`${host}/${name}.js`, `${load}export { ${names.join(', ')} } from '../lib/${name}.js'\n`)
    }
  }
  return exported
}

async function compile(format, extension, names, hostNames) {
  const entries = [
    ...names.map((name) => [name, join(templateDir, `${name}.ts`)]),
    ...hostNames.map((host) => [`load-${host}`, join(templateDir, 'entries', `${host}.ts`)]),
  ]
  const { output } = await build({
    input: Object.fromEntries(entries.filter(([, path]) => existsSync(path))),
    platform: format === 'cjs' ? 'node' : 'neutral',
    // Packages stay the user's own, and the entries name the wasm by its place beside pkg/lib/.
    external: (id) => !(id.startsWith('.') || isAbsolute(id)) || /redlet\.wasm|wasm-base64/.test(id),
    makeAbsoluteExternalsRelative: false,
    transform: { target: 'es2022' },
    output: {
      dir: join(pkgDir, 'lib'),
      format,
      exports: 'named',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared-[name].${extension}`,
      minifyInternalExports: false,
      comments: { jsdoc: false },
    },
  })
  return output.filter((chunk) => chunk.isEntry)
}

/** `import` goes through the CommonJS build, so that a process never holds two copies of a class. */
function writeNodeEntries(name, names) {
  const named = names.filter((exported) => exported !== 'default')
  const hasDefault = named.length < names.length
  const library = `require('../lib/${name}.cjs')`
  // As in ioredis, `require` gives the default export itself, with the others as its properties.
  const value = hasDefault
    ? `Object.defineProperties(${library}.default, Object.getOwnPropertyDescriptors(${library}))`
    : library
  writeFile(`node/${name}.cjs`, `require('../lib/load-node.cjs')\nmodule.exports = ${value}\n`)
  const lines = [`import library from './${name}.cjs'`, `export const { ${named.join(', ')} } = library`]
  if (hasDefault) lines.push('export default library')
  writeFile(`node/${name}.js`, `${lines.join('\n')}\n`)
}
