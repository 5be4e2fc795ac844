// Turns pkg-template/ into pkg/. The code is bundled twice into pkg/lib/, as CommonJS for Node and
// as ES modules for all else, and each host's folder holds a few lines for each subpath.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'
import { build } from 'rolldown'
import { esmHosts, pkgDir, subpaths, templateDir } from './layout.mjs'
import { workerSource } from './worker.mjs'

// Importing a CommonJS file would start Node's export scanner, which takes as long as loading Redlet.
const REQUIRE =
  "import { createRequire } from 'node:module'\nconst require = createRequire(import.meta.url)\n"

/** With all that they import, these are the `redlet` entry. */
const CORE = /pkg-template[\\/](redlet|clock)\.ts$/

export function writeFile(path, text) {
  mkdirSync(dirname(join(pkgDir, path)), { recursive: true })
  writeFileSync(join(pkgDir, path), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 })
}

/** Builds pkg/ around the module at `wasmPath`, and returns each subpath's exported names. */
export async function bundle(wasmPath) {
  writeFile('lib/wasm-base64.js', `export default '${readFileSync(wasmPath, 'base64')}'\n`)
  copyFileSync(wasmPath, join(pkgDir, 'redlet.wasm'))
  const modules = await compile('esm', 'js', subpaths, esmHosts)
  await compile('cjs', 'cjs', [...subpaths, 'cli'], ['node'])
  writeFile(
    'cli.js',
    `#!/usr/bin/env node\n${REQUIRE}require('./lib/load-node.cjs')\nrequire('./lib/cli.cjs')\n`,
  )

  const exported = new Map(subpaths.map((name) => [name, modules.find((m) => m.name === name).exports]))
  for (const [name, names] of exported) {
    writeNodeEntries(name, names)
    for (const host of esmHosts) {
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
    input: Object.fromEntries(entries),
    platform: format === 'cjs' ? 'node' : 'neutral',
    // Packages stay the user's own, and the entries name the wasm by its place beside pkg/lib/.
    external: (id) => !(id.startsWith('.') || isAbsolute(id)) || /redlet\.wasm|wasm-base64/.test(id),
    makeAbsoluteExternalsRelative: false,
    plugins: [workerSource],
    transform: { target: 'es2022' },
    output: {
      dir: join(pkgDir, 'lib'),
      format,
      exports: 'named',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared-[name].${extension}`,
      minifyInternalExports: false,
      comments: { jsdoc: false },
      // A CommonJS import is a getter, too slow for the path of a command, and each file slows start-up.
      ...(format === 'cjs' && { codeSplitting: { groups: [{ name: 'core', test: CORE }] } }),
    },
  })
  return output.filter((chunk) => chunk.isEntry)
}

/** `import` goes through the CommonJS build, so that a process never holds two copies of a class. */
function writeNodeEntries(name, names) {
  const named = names.filter((exported) => exported !== 'default')
  const cjs = ["require('../lib/load-node.cjs')", `const library = require('../lib/${name}.cjs')`]
  const esm = [`${REQUIRE}const library = require('./${name}.cjs')`]
  esm.push(`export const { ${named.join(', ')} } = library`)
  if (names.includes('default')) {
    // As in ioredis, `require` gives the default export itself, with every export as a property.
    const define = (key) =>
      `Object.defineProperty(module.exports, '${key}', { enumerable: true, value: library.${key} })`
    cjs.push('module.exports = library.default', ...names.map(define))
    esm.push('export default library')
  } else {
    cjs.push('module.exports = library')
  }
  writeFile(`node/${name}.cjs`, `${cjs.join('\n')}\n`)
  writeFile(`node/${name}.js`, `${esm.join('\n')}\n`)
}
