import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { build } from 'esbuild'
import { Miniflare } from 'miniflare'
import { subpaths } from '../../scripts/build/layout.mjs'
import { packageBin } from '../../scripts/tools/packages.mjs'
import { runtimesDir } from '../../scripts/tools/runtimes.mjs'
import { bundleWorker } from '../support/workerd.mjs'
import { appProject, EXPECTED } from './app.mjs'

const runtimes = join(runtimesDir(), 'node_modules')
const project = appProject({
  packages: { vitest: 'vitest', jsdom: 'jsdom', ioredis: 'ioredis', redis: 'redis' },
})
const OFFLINE = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(project.dir, '.deno'), DO_NOT_TRACK: '1' }

const commands = {
  Node: [process.execPath],
  Deno: [join(runtimes, '.bin', 'deno'), 'run', '--allow-read'],
  Bun: [join(runtimes, '.bin', 'bun'), 'run', '--no-install'],
}

for (const [name, [program, ...flags]] of Object.entries(commands)) {
  const run = (file) => project.run(program, [...flags, file], OFFLINE)

  test(`${name} runs it through import and require, with no waiting`, async () => {
    assert.deepEqual(JSON.parse(await run('import.mjs')), EXPECTED)
    assert.deepEqual(JSON.parse(await run('require.cjs')), EXPECTED)
    assert.equal(await run('at-once.mjs'), 'PONG')
  })
}

test('import and require give the very same values, for every subpath', async () => {
  // redlet/cloudflare needs modules that only workerd has.
  const specifiers = subpaths
    .filter((name) => name !== 'cloudflare')
    .map((name) => (name === 'index' ? 'redlet' : `redlet/${name}`))
  project.write({
    'same.mjs': `
      import assert from 'node:assert/strict'
      import { createRequire } from 'node:module'
      for (const specifier of ${JSON.stringify(specifiers)}) {
        const imported = Object.entries(await import(specifier))
        const required = createRequire(import.meta.url)(specifier)
        assert.notEqual(imported.length, 0)
        for (const [name, value] of imported) assert.equal(required[name], value, specifier + ' ' + name)
        console.log(specifier)
      }`,
  })
  assert.deepEqual((await project.node('same.mjs')).split('\n'), specifiers)
})

test('redlet/node serves an engine that came from require', async () => {
  project.write({
    'mixed.mjs': `
      import { createRequire } from 'node:module'
      import { serve } from 'redlet/node'
      import Redis from 'ioredis'
      const db = new (createRequire(import.meta.url)('redlet').Redlet)()
      db.exec(['SET', 'k', 'shared'])
      const server = await serve(db, { port: 0 })
      const client = new Redis(server.url, { protocol: 2, enableReadyCheck: false })
      console.log(await client.get('k'))
      client.disconnect()
      await server.close()`,
  })
  assert.equal(await project.node('mixed.mjs'), 'shared')
})

test('init takes a module that the user loaded, and then no file is read', async () => {
  const alone = appProject()
  alone.write({
    'own.mjs': `
      import { readFileSync, rmSync } from 'node:fs'
      import { init, Redlet } from 'redlet'
      const file = new URL(import.meta.resolve('redlet/redlet.wasm'))
      const module = new WebAssembly.Module(readFileSync(file))
      rmSync(file)
      await init(module)
      console.log(new Redlet().exec(['PING']))`,
  })
  assert.equal(await alone.node('own.mjs'), 'PONG')
})

test('workerd runs it at global scope and in handlers', async (t) => {
  const miniflare = new Miniflare(await bundleWorker(project, 'edge.mjs'))
  t.after(() => miniflare.dispose())
  const get = async (path) => (await miniflare.dispatchFetch(`http://localhost${path}`)).json()
  assert.deepEqual(await get('/'), EXPECTED)
  assert.equal(await get('/visits'), 11)
  assert.equal(await get('/visits'), 12)
})

test("Vercel's edge runtime runs it from a `?module` import", async () => {
  const { EdgeVM } = createRequire(join(runtimes, 'x'))('@edge-runtime/vm')
  let wasmPath
  // As Vercel's build does: the import becomes a global that holds the compiled module.
  const wasmModules = {
    name: 'wasm-modules',
    setup(bundler) {
      bundler.onResolve({ filter: /\.wasm\?module$/ }, ({ path, resolveDir }) => {
        wasmPath = join(resolveDir, path.replace('?module', ''))
        return { path, namespace: 'wasm' }
      })
      bundler.onLoad({ filter: /./, namespace: 'wasm' }, () => ({ contents: 'export default WASM' }))
    },
  }
  const { outputFiles } = await build({
    absWorkingDir: project.dir,
    entryPoints: ['edge.mjs'],
    bundle: true,
    write: false,
    globalName: 'app',
    conditions: ['edge-light', 'browser', 'module'],
    plugins: [wasmModules],
  })
  const WASM = new WebAssembly.Module(readFileSync(wasmPath))
  const vm = new EdgeVM({ extend: (context) => Object.assign(context, { WASM }) })
  vm.evaluate(outputFiles[0].text)
  const response = await vm.evaluate("app.default.fetch(new Request('http://localhost/'))")
  assert.deepEqual(JSON.parse(await response.text()), EXPECTED)
})

const RUNNER_CASE = `test('engine', () => {
  const db = new Redlet({ config: { 'maxmemory-policy': 'allkeys-lru' } })
  db.exec(['SET', 'k', 'é'.repeat(100)])
  expect(db.exec(['GET', 'k'])).toBe('é'.repeat(100))
  expect(() => db.exec(['INCR', 'k'])).toThrow(ReplyError)
  expect(() => new Redlet({ config: { 'naïve': 1 } })).toThrow(/naïve/)
})`

function runnerFiles(folder, extension, pragma, imports) {
  const source = (environment) => `/** ${pragma} ${environment} */\n${imports}\n${RUNNER_CASE}`
  return Object.fromEntries(
    ['node', 'jsdom'].map((name) => [`${folder}/${name}.test.${extension}`, source(name)]),
  )
}

test('Jest loads it with no configuration, under node and jsdom', async () => {
  project.write(
    runnerFiles('jest', 'js', '@jest-environment', "const { Redlet, ReplyError } = require('redlet')"),
  )
  const cache = `--cacheDirectory=${join(project.dir, '.jest')}`
  const report = await project.node(packageBin('jest'), '--json', '--runInBand', cache, '/jest/')
  assert.equal(JSON.parse(report).numPassedTests, 2)
})

test('Vitest loads it with no configuration, under node and jsdom', async () => {
  const imports = "import { Redlet, ReplyError } from 'redlet'\nimport { expect, test } from 'vitest'"
  project.write(runnerFiles('vitest', 'mjs', '@vitest-environment', imports))
  const report = await project.node(packageBin('vitest'), 'run', '--reporter=json', '--dir', 'vitest')
  assert.equal(JSON.parse(report).numPassedTests, 2)
})
