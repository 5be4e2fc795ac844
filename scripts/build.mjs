// npm run build [-- --dev]: builds pkg/. See docs/building.md.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { writeGlue } from './build/glue.mjs'
import { pkgDir } from './build/layout.mjs'
import { buildWasm } from './build/wasm.mjs'
import { installPackages } from './tools/packages.mjs'
import { main, StepError, say } from './tools/system.mjs'

await main(async () => {
  const args = process.argv.slice(2)
  if (args.some((arg) => arg !== '--dev')) throw new StepError('usage: npm run build [-- --dev]')
  const profile = args.includes('--dev') ? 'dev' : 'release'

  installPackages()
  const compiled = buildWasm(profile)
  writeGlue(compiled)
  // These import packages that may only just have been installed.
  const { bundle } = await import('./build/bundle.mjs')
  const { writeTypes } = await import('./build/types.mjs')
  rmSync(pkgDir, { recursive: true, force: true })
  const exported = await bundle(join(compiled, 'redlet.wasm'))
  if (profile === 'release') writeTypes(exported)
  say(`built pkg/ (${profile}) in ${process.uptime().toFixed(1)} s`)
})
