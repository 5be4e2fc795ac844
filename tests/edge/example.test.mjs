// examples/worker in workerd, set up from its own wrangler.json.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Miniflare, Response } from 'miniflare'
import { root } from '../../scripts/tools/system.mjs'
import { range } from '../api/helpers.mjs'
import { scratchProject } from '../support/package.mjs'
import { bundleWorker, durableObjectsOf } from '../support/workerd.mjs'

const read = (name) => readFileSync(join(root, 'examples', 'worker', name), 'utf8')

test('the example Worker caches its origin and limits each visitor', async (t) => {
  const config = JSON.parse(read('wrangler.json'))
  const asked = []
  const worker = new Miniflare({
    ...(await bundleWorker(scratchProject({ files: { [config.main]: read(config.main) } }), config.main)),
    compatibilityDate: config.compatibility_date,
    bindings: { ...config.vars, ORIGIN: 'http://localhost', REQUESTS_A_MINUTE: 5 },
    durableObjects: durableObjectsOf(config),
    outboundService({ url }) {
      asked.push(url)
      return url.endsWith('/down') ? new Response('', { status: 500 }) : Response.json({ url })
    },
  })
  t.after(() => worker.dispose())
  async function visit(visitor, path) {
    const response = await worker.dispatchFetch(`http://localhost${path}`, {
      headers: { 'cf-connecting-ip': visitor },
    })
    return { status: response.status, text: await response.text(), wait: response.headers.get('retry-after') }
  }

  const visits = await Promise.all(range(7, () => visit('127.0.0.2', '/a?b')))
  const served = visits.filter(({ status }) => status === 200).map(({ text }) => JSON.parse(text))
  assert.deepEqual(
    served,
    range(5, () => ({ url: 'http://localhost/a?b' })),
  )
  assert.equal(visits.filter(({ status, wait }) => status === 429 && wait > 0 && wait <= 60).length, 2)
  assert.equal((await visit('127.0.0.3', '/a?b')).status, 200)
  for (let i = 0; i < 2; i++) assert.equal((await visit('127.0.0.3', '/down')).status, 502)
  assert.deepEqual(asked, ['http://localhost/a?b', 'http://localhost/down', 'http://localhost/down'])
})
