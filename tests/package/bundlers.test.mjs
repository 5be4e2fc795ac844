import assert from 'node:assert/strict'
import { readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { promisify } from 'node:util'
import * as esbuild from 'esbuild'
import * as vite from 'vite'
import { runtimesDir } from '../../scripts/tools/runtimes.mjs'
import { serveFolders } from '../../scripts/tools/static-server.mjs'
import { launchChromium } from '../support/chromium.mjs'
import { appProject, EXPECTED, page } from './app.mjs'

const browser = await launchChromium()
after(() => browser.close())

const webpack = promisify(createRequire(join(runtimesDir(), 'x'))('webpack'))
const PLAIN_ENTRY = '/node_modules/redlet/pkg/web/index.js'
const moduleScript = (src) => page(`<script type="module" src="${src}"></script>`)
const inlineScript = (code) => page(`<script type="module">${code}</script>`)

/** Opens `url`. Resolves to the first thing that the page logs, and to the paths of the wasm it fetched. */
async function visit(url) {
  const tab = await browser.newPage()
  const wasmRequests = []
  tab.on('request', (request) => request.url().endsWith('.wasm') && wasmRequests.push(request.url()))
  try {
    const [message] = await Promise.race([
      Promise.all([tab.waitForEvent('console', (message) => message.type() === 'log'), tab.goto(url)]),
      new Promise((_, reject) => tab.on('pageerror', reject)),
    ])
    return { logged: message.text(), wasmRequests }
  } finally {
    await tab.close()
  }
}

async function visitFolder(folder, options) {
  const server = await serveFolders({ '/': folder }, options)
  try {
    return await visit(server.url)
  } finally {
    server.close()
  }
}

function assertRan({ logged, wasmRequests }, downloads) {
  assert.deepEqual(JSON.parse(logged), EXPECTED)
  assert.equal(wasmRequests.length, downloads)
}

function plainProject() {
  const importMap = `<script type="importmap">{ "imports": { "redlet": "${PLAIN_ENTRY}" } }</script>`
  return appProject({
    files: { 'index.html': page(`${importMap}<script type="module" src="import.mjs"></script>`) },
  })
}

test('a plain module script runs it', async () => {
  assertRan(await visitFolder(plainProject().dir), 1)
})

test('a plain module script runs it from a server that does not know the wasm media type', async () => {
  const mediaTypes = { '.html': 'text/html', '.js': 'text/javascript', '.mjs': 'text/javascript' }
  assertRan(await visitFolder(plainProject().dir, { mediaTypes }), 1)
})

test('a plain Web Worker runs it', async () => {
  const project = appProject({ files: { 'index.html': moduleScript('start-web-worker.mjs') } })
  // Import maps do not reach into workers.
  project.write({
    'web-worker.mjs': `
      import * as redlet from '${PLAIN_ENTRY}'
      import { scenario } from './scenario.mjs'
      postMessage(await scenario(redlet))`,
  })
  assertRan(await visitFolder(project.dir), 1)
})

test('in a page, `new Redlet()` says to wait for init, and works after it', async () => {
  const code = `
    import { init, Redlet } from '${PLAIN_ENTRY}'
    let early
    try { new Redlet() } catch (error) { early = error.message }
    await init()
    console.log(early + ' | ' + new Redlet().exec(['PING']))`
  const { logged } = await visitFolder(appProject({ files: { 'index.html': inlineScript(code) } }).dir)
  assert.match(logged, /await init\(\).* \| PONG$/)
})

test('a page that lacks redlet.wasm is told which file and what to do', async () => {
  const project = plainProject()
  rmSync(join(project.dir, 'node_modules/redlet/pkg/redlet.wasm'))
  await assert.rejects(visitFolder(project.dir), /redlet\.wasm \(HTTP 404\).*init\(module\)/)
})

async function bundleWithWebpack(project, entry, target) {
  const stats = await webpack({
    context: project.dir,
    entry,
    target,
    mode: 'production',
    output: { path: join(project.dir, 'dist') },
  })
  assert.deepEqual(stats.toJson().errors, [])
  return join(project.dir, 'dist')
}

for (const [where, entry] of Object.entries({ page: 'import.mjs', 'Web Worker': 'start-web-worker.mjs' })) {
  test(`Vite builds it into a ${where}, with the wasm as a file`, async () => {
    const { dir } = appProject({ files: { 'index.html': moduleScript(entry) } })
    await vite.build({ root: dir, logLevel: 'error' })
    assertRan(await visitFolder(join(dir, 'dist')), 1)
  })

  test(`webpack builds it into a ${where}, with the wasm as a file`, async () => {
    const dist = await bundleWithWebpack(appProject(), `./${entry}`, 'web')
    writeFileSync(join(dist, 'index.html'), page('<script src="main.js"></script>'))
    assertRan(await visitFolder(dist), 1)
  })
}

test("Vite's dev server runs it", async (t) => {
  const { dir } = appProject({ files: { 'index.html': moduleScript('import.mjs') } })
  // Vite reads its mode from here, and its builds above have set it.
  process.env.NODE_ENV = 'development'
  const server = await vite.createServer({
    root: dir,
    logLevel: 'error',
    server: { host: '127.0.0.1', port: 0 },
  })
  t.after(() => server.close())
  await server.listen()
  assertRan(await visit(server.resolvedUrls.local[0]), 0)
})

for (const entry of ['import.mjs', 'require.cjs']) {
  test(`esbuild bundles ${entry} for a page`, async () => {
    const { dir } = appProject({ files: { 'dist/index.html': page('<script src="main.js"></script>') } })
    await esbuild.build({ absWorkingDir: dir, entryPoints: [entry], bundle: true, outfile: 'dist/main.js' })
    assert.deepEqual(readdirSync(join(dir, 'dist')).sort(), ['index.html', 'main.js'])
    assertRan(await visitFolder(join(dir, 'dist')), 0)
  })
}

test('esbuild ships the wasm as a file when the page passes it to init', async () => {
  const { dir } = appProject({
    files: {
      'dist/index.html': moduleScript('main.js'),
      'own.mjs': `
        import * as redlet from 'redlet'
        import url from 'redlet/redlet.wasm'
        import { scenario } from './scenario.mjs'
        await redlet.init(WebAssembly.compileStreaming(fetch(url)))
        console.log(await scenario(redlet))`,
    },
  })
  const options = {
    bundle: true,
    format: 'esm',
    conditions: ['module', 'production'],
    loader: { '.wasm': 'file' },
  }
  const { metafile } = await esbuild.build({
    ...options,
    absWorkingDir: dir,
    entryPoints: ['own.mjs'],
    outfile: 'dist/main.js',
    metafile: true,
  })
  assert.ok(!Object.keys(metafile.inputs).some((path) => path.includes('base64')))
  assertRan(await visitFolder(join(dir, 'dist')), 1)
})

const nodeBundlers = {
  esbuild: ({ dir }) =>
    esbuild.build({
      absWorkingDir: dir,
      entryPoints: ['at-once.mjs'],
      bundle: true,
      platform: 'node',
      outfile: 'dist/main.js',
    }),
  webpack: (project) => bundleWithWebpack(project, './at-once.mjs', 'node'),
}

for (const [name, bundle] of Object.entries(nodeBundlers)) {
  test(`${name} bundles it for Node into a file that needs no node_modules`, async () => {
    const project = appProject()
    await bundle(project)
    rmSync(join(project.dir, 'node_modules'), { recursive: true })
    assert.equal(await project.node('dist/main.js'), 'PONG')
  })
}
