import assert from 'node:assert/strict'
import { Miniflare } from 'miniflare'
import { scratchProject } from '../../support/package.mjs'
import { bundleWorker, durableObjectsOf } from '../../support/workerd.mjs'
import { read } from '../pages.mjs'

const SETTINGS_WORKER = `
  import { ShardedClient } from 'redlet/cloudflare'
  export default {
    async fetch(request, env) {
      const db = new ShardedClient(env.OBJECTS, { shards: 1 })
      return Response.json(await db.exec(['CONFIG', 'GET', new URL(request.url).pathname.slice(1)]))
    },
  }`

async function start(t, code, durableObjects) {
  const project = scratchProject({ files: { 'sample.js': code } })
  const worker = new Miniflare({ ...(await bundleWorker(project, 'sample.js')), durableObjects })
  t.after(() => worker.dispose())
  return async (path = '') => {
    const response = await worker.dispatchFetch(`http://localhost/${path}`)
    assert.equal(response.status, 200)
    return response.json()
  }
}

/** The manual's Workers count their requests. One that exports a class gets its page's bindings. */
export async function runWorker(code, t, page) {
  const config = code.includes('RedletObject') && page.blocks.find(({ language }) => language === 'json')
  const get = await start(t, code, config ? durableObjectsOf(JSON.parse(config.code)) : {})
  assert.deepEqual([await get(), await get()], [1, 2])
}

/** Binds a subclass of RedletObject, and asks it for the setting that it gives. */
export async function runObjectClass(code, t) {
  const [, className] = /export class (\w+)/.exec(code)
  const [, name, value] = /config: \{ '(.+?)': '(.+?)'/.exec(code)
  const get = await start(t, code + SETTINGS_WORKER, { OBJECTS: { className, useSQLite: true } })
  assert.deepEqual(await get(name), [name, value])
}

/** Miniflare does not read Wrangler's file, so its spelling is held to the example's. */
export function checkWranglerConfig(code) {
  const example = JSON.parse(read('examples/worker/wrangler.json'))
  assert.deepEqual({ ...example, ...JSON.parse(code) }, example)
}
