// Type-checks pkg-template/ and writes the package's declarations, for `import` and for `require`.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { packageBin } from '../tools/packages.mjs'
import { run } from '../tools/system.mjs'
import { writeFile } from './bundle.mjs'
import { pkgDir, templateDir } from './layout.mjs'

/** `exported` maps each subpath to the names that it exports. */
export function writeTypes(exported) {
  const esm = join(pkgDir, 'types', 'esm')
  run(packageBin('tsc'), ['--noEmit', 'false', '--emitDeclarationOnly', '--outDir', esm])
  cpSync(join(templateDir, 'generated', 'glue.d.ts'), join(esm, 'generated', 'glue.d.ts'))
  cpSync(esm, join(pkgDir, 'types', 'cjs'), { recursive: true })
  writeFile('types/cjs/package.json', '{ "type": "commonjs" }\n')

  for (const [name, names] of exported) {
    for (const [format, extension] of Object.entries({ esm: 'd.ts', cjs: 'd.cts' })) {
      const from = `from '../types/${format}/${name}.js'\n`
      const defaultExport = names.includes('default') ? `export { default } ${from}` : ''
      writeFile(`node/${name}.${extension}`, `export * ${from}${defaultExport}`)
    }
  }
}
