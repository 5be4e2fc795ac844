// redlet/browser from the packed tarball. The site itself shows that `vite build` serves too.
import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { promisify } from 'node:util'
import * as vite from 'vite'
import { runtimesDir } from '../../scripts/tools/runtimes.mjs'
import { serveFolders } from '../../scripts/tools/static-server.mjs'
import { page } from '../package/app.mjs'
import { scratchProject } from '../support/package.mjs'

const WEB = '/node_modules/redlet/pkg/web'
const IMPORTS = { redlet: `${WEB}/index.js`, 'redlet/browser': `${WEB}/browser.js` }
const SCRIPT = '<script type="module" src="worker-app.mjs"></script>'
const PLAIN = page(`<script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>${SCRIPT}`)

const EXPECTED = {
  values: ['OK', '9007199254740993n', [255, 0], 'Map'],
  errors: ['ReplyError ERR', 'ReplyError ERR', 'ReplyError WRONGTYPE', 'TypeError', 'TypeError'],
  waited: ['jobs', 'resize'],
  pushes: [['message', 'news', 'hello']],
  writes: [['SET', 'heard', '1']],
  raw: ['+PONG\r\n+OK\r\n', 'dropped', true],
  clock: [60_000, null, 1],
  timedOut: null,
  clone: ['1', '2'],
  stored: 'kept',
  ended: ['This Redlet engine is closed', 'This Redlet engine is closed', true],
  refused: ['TypeError', 'Error'],
}

export function workerSuite(browser) {
  function project(html) {
    const { dir } = scratchProject({ files: { 'index.html': html } })
    cpSync(new URL('fixtures', import.meta.url), dir, { recursive: true })
    return dir
  }

  async function resultAt(t, url) {
    const tab = await browser.newPage()
    t.after(() => tab.close())
    const logged = tab.waitForEvent('console', {
      predicate: (line) => line.type() === 'log',
      timeout: 120_000,
    })
    await tab.goto(url, { waitUntil: 'commit' })
    return JSON.parse((await logged).text())
  }

  async function resultIn(t, folder, options) {
    const server = await serveFolders({ '/': folder }, options)
    t.after(() => server.close())
    return resultAt(t, server.url)
  }

  test('under a plain module script', async (t) => {
    assert.deepEqual(await resultIn(t, project(PLAIN)), EXPECTED)
  })

  test('under webpack', async (t) => {
    const webpack = promisify(createRequire(join(runtimesDir(), 'x'))('webpack'))
    const dir = project(page('<script src="dist/main.js"></script>'))
    const output = { path: join(dir, 'dist') }
    const options = { mode: 'production', optimization: { minimize: false } }
    const stats = await webpack({ context: dir, entry: './worker-app.mjs', output, ...options })
    assert.deepEqual(stats.toJson().errors, [])
    assert.deepEqual(await resultIn(t, dir), EXPECTED)
  })

  test("under Vite's dev server", async (t) => {
    // Vite reads its mode from here, and its build of the site has set it.
    process.env.NODE_ENV = 'development'
    const options = { root: project(page(SCRIPT)), logLevel: 'error', server: { host: '127.0.0.1', port: 0 } }
    const server = await vite.createServer(options)
    t.after(() => server.close())
    await server.listen()
    assert.deepEqual(await resultAt(t, server.resolvedUrls.local[0]), EXPECTED)
  })

  test('a policy that forbids the worker is named', async (t) => {
    const headers = { 'content-security-policy': "worker-src 'none'" }
    assert.match(await resultIn(t, project(PLAIN), { headers }), /worker-src blob:/)
  })
}
