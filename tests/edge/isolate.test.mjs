// One engine under many requests in workerd, where a request's timers and I/O end with it.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { after, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from '@upstash/redis'
import { Miniflare, Response } from 'miniflare'
import { range } from '../api/helpers.mjs'
import { scratchProject } from '../support/package.mjs'
import { bundleWorker } from '../support/workerd.mjs'

const files = { 'worker.mjs': readFileSync(new URL('fixtures/isolate.mjs', import.meta.url)) }
const worker = new Miniflare({
  ...(await bundleWorker(scratchProject({ files }), 'worker.mjs')),
  outboundService: () => sleep(500).then(() => new Response('page')),
})
after(() => worker.dispose())

const get = async (route) => (await worker.dispatchFetch(`http://localhost/${route}`)).json()

async function until(route, expected) {
  for (let tries = 0; tries < 600 && (await get(route)) !== expected; tries++) await sleep(50)
  assert.equal(await get(route), expected)
}

test("requests wait for another's load without being taken for hung", async () => {
  assert.deepEqual(
    await Promise.all(range(8, () => get('slow'))),
    range(8, () => 'page'),
  )
  assert.equal(await get('loads'), 1)
})

test('a load that died with its request is started again', async () => {
  await get('abandon')
  assert.deepEqual(
    await Promise.all(range(8, () => get('inherit'))),
    range(8, () => 'second'),
  )
})

test('a refresh outlives its request through waitUntil', async () => {
  const first = await get('stale')
  await get('advance')
  assert.equal(await get('stale'), first)
  await until('stale', first + 1e6)
})

test('tick in waitUntil clears a backlog that no timer will', async () => {
  for (const route of ['fill', 'advance']) await get(route)
  assert.equal(await get('size'), 20_000)
  await get('drain')
  await until('deadline', null)
  assert.equal(await get('size'), 0)
})

test('the REST handler runs in a Worker, and one request hears what another publishes', async () => {
  const redis = new Redis({ url: (await worker.ready).origin, token: 'secret', responseEncoding: 'base64' })
  await redis.set('k', { text: 'é'.repeat(100) }, { ex: 100 })
  assert.deepEqual(await redis.get('k'), { text: 'é'.repeat(100) })
  const subscriber = redis.subscribe('news')
  await new Promise((resolve) => subscriber.on('subscribe', resolve))
  const heard = new Promise((resolve) => subscriber.on('message', resolve))
  assert.equal(await redis.publish('news', 'hello'), 1)
  assert.deepEqual(await heard, { channel: 'news', message: 'hello' })
  await subscriber.unsubscribe()
})
