import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { publint } from 'publint'
import { subpaths } from '../../scripts/build/layout.mjs'
import { packageBin } from '../../scripts/tools/packages.mjs'
import { scratchProject, tarball } from '../support/package.mjs'

const GZIPPED_LIMIT = 450_000

const project = scratchProject({ packages: { '@types/node': '@types/node' } })
const installed = join(project.dir, 'node_modules', 'redlet')
const wasm = readFileSync(join(installed, 'pkg', 'redlet.wasm'))

test('the module fits 450 KB gzipped', (t) => {
  const { length } = gzipSync(wasm, { level: 9 })
  t.diagnostic(`redlet.wasm: ${wasm.length} bytes, ${length} gzipped`)
  assert.ok(length <= GZIPPED_LIMIT, `${length} bytes gzipped (is this the release build?)`)
})

test("the module does not name the builder's home folder", () => {
  assert.ok(!wasm.includes(`${homedir()}/`))
})

test("the module's memory can grow to 4 GiB", () => {
  const module = new WebAssembly.Module(wasm)
  const anyFunction = new Proxy({}, { get: () => () => {} })
  const { memory } = new WebAssembly.Instance(module, new Proxy({}, { get: () => anyFunction })).exports
  memory.grow(2 ** 16 - memory.buffer.byteLength / 2 ** 16)
  assert.equal(memory.buffer.byteLength, 2 ** 32)
})

test('the tarball holds the build, the README and the licence, and no source', () => {
  assert.deepEqual(readdirSync(installed).sort(), ['LICENSE', 'README.md', 'package.json', 'pkg'])
})

test('publint has nothing to say', async () => {
  const { messages } = await publint({ pkgDir: installed, pack: false })
  assert.deepEqual(messages, [])
})

test('every subpath has the right types under every module resolution', async () => {
  const entrypoints = subpaths.map((name) => (name === 'index' ? '.' : `./${name}`))
  const args = [tarball(), '--no-definitely-typed', '--format', 'ascii', '--entrypoints', ...entrypoints]
  assert.match(await project.node(packageBin('attw'), ...args), /No problems found/)
})

const CONSUMER = `
  import { ManualClock, Redlet } from 'redlet'
  const db: Redlet = new Redlet({ clock: new ManualClock(0) })
  db.exec(['SET', 'k', 1])
  // @ts-expect-error: the types are not just \`any\`
  db.exec(['SET', 'k', {}])`

const consumers = {
  'a Node project without DOM types': { module: 'nodenext', lib: ['es2022'], types: ['node'] },
  'a page without Node types': { module: 'preserve', lib: ['es2022', 'dom'], types: [] },
}

for (const [name, options] of Object.entries(consumers)) {
  test(`the declarations compile in ${name}`, async () => {
    project.write({
      'use.mts': CONSUMER,
      'use.cts': CONSUMER,
      'tsconfig.json': JSON.stringify({ compilerOptions: { ...options, strict: true, noEmit: true } }),
    })
    assert.equal(await project.run(packageBin('tsc'), []), '')
  })
}
