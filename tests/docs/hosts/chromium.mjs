import assert from 'node:assert/strict'
import { join } from 'node:path'
import { build } from 'esbuild'
import { serveFolders } from '../../../scripts/tools/static-server.mjs'
import { launchChromium } from '../../support/chromium.mjs'
import { scratchProject } from '../../support/package.mjs'
import { withClaims } from '../claims.mjs'

/** The flags that docs/building.md gives for a page that loads the module itself. */
const OWN_MODULE = { conditions: ['module', 'production'], loader: { '.wasm': 'file' } }

const CLAIMS = 'export const claims = []\nconst claim = (...pair) => claims.push(pair)\n'

/** Bundles a module against the tarball, and runs it in a page. */
export async function runInChromium(code, t) {
  const { dir } = scratchProject({
    files: { 'sample.js': CLAIMS + withClaims(code), 'dist/index.html': '<!doctype html>' },
  })
  await build({
    ...(code.includes('redlet.wasm') && OWN_MODULE),
    absWorkingDir: dir,
    entryPoints: ['sample.js'],
    outdir: 'dist',
    bundle: true,
    format: 'esm',
  })
  const server = await serveFolders({ '/': join(dir, 'dist') })
  t.after(() => server.close())
  const browser = await launchChromium()
  t.after(() => browser.close())
  const tab = await browser.newPage()
  await tab.goto(server.url)
  const claims = await tab.evaluate(async () => (await import('./sample.js')).claims)
  assert.ok(claims.length > 0, 'The sample shows no result')
  for (const [actual, expected] of claims) assert.deepEqual(actual, expected)
}
