// Runs the benchmarks that need no Node in a page, beside the same peers' browser builds.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { serveFolders } from '../scripts/tools/static-server.mjs'
import { root } from '../scripts/tools/system.mjs'
import { launchChromium } from '../tests/support/chromium.mjs'
import { scratchDir } from '../tests/support/package.mjs'
import { packageDir } from './installed.mjs'

const BENCHMARKS = ['get-set', 'fresh-engine', 'collections', 'pauses']

const site = scratchDir()
await build({
  entryPoints: BENCHMARKS.map((name) => join(root, 'benches', `${name}.bench.mjs`)),
  outdir: site,
  bundle: true,
  format: 'esm',
  external: ['redlet'],
  alias: { 'ioredis-mock': join(root, 'node_modules', 'ioredis-mock', 'browser.js') },
  // The mock's Lua asks for Node's modules even in its browser build. No benchmark here reaches them.
  banner: { js: "const require = () => ({ platform: () => 'browser' })" },
  logLevel: 'error',
})
const importMap = JSON.stringify({ imports: { redlet: '/pkg/web/index.js' } })
writeFileSync(join(site, 'index.html'), `<!doctype html><script type="importmap">${importMap}</script>`)

// A page that is not isolated has a clock too coarse for a single call.
const headers = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
}
const server = await serveFolders({ '/pkg/': join(packageDir, 'pkg'), '/': site }, { headers })
const browser = await launchChromium(['--js-flags=--expose-gc'])
try {
  console.log(`\nChromium ${browser.version()}`)
  for (const name of BENCHMARKS) {
    const page = await browser.newPage()
    page.on('console', (message) => message.type() === 'log' && console.log(message.text()))
    await page.goto(server.url)
    const rows = await page.evaluate(async (path) => {
      const reported = []
      globalThis.recordRow = (row) => reported.push(row)
      await (await import('redlet')).init()
      await import(path)
      return reported
    }, `/${name}.bench.js`)
    // The goals are set for Node.
    const host = `Chromium ${Number.parseInt(browser.version(), 10)}`
    for (const row of rows) globalThis.recordRow?.({ ...row, goals: undefined, host, benchmark: name })
    await page.close()
  }
} finally {
  await browser.close()
  server.close()
}
