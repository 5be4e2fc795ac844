import assert from 'node:assert/strict'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { serveFolders } from '../../scripts/tools/static-server.mjs'
import { root } from '../../scripts/tools/system.mjs'
import { launchChromium } from '../support/chromium.mjs'

const server = await serveFolders({ '/pkg/': join(root, 'pkg'), '/': join(root, 'tests/storage/fixtures') })
const browser = await launchChromium()
after(() => browser.close().finally(server.close))

async function newTab(context) {
  const tab = await context.newPage()
  await tab.goto(`${server.url}page.html`)
  return tab
}

const start = (tab, name = 'app') => tab.evaluate((name) => globalThis.start(name), name)
const exec = (tab, ...command) => tab.evaluate((command) => globalThis.db.exec(command), command)
const flush = (tab) => tab.evaluate(() => globalThis.db.flush())

/** Random bytes, which neither the snapshot nor the browser can compress. */
const addNoise = (tab, key, bytes) =>
  tab.evaluate(
    ([key, bytes]) => {
      for (let at = 0; at < bytes; at += 50_000) {
        globalThis.db.exec(['APPEND', key, crypto.getRandomValues(new Uint8Array(50_000))])
      }
    },
    [key, bytes],
  )

test('flushed data outlives a reload, as a snapshot of several chunks and a long log', async () => {
  const tab = await newTab(await browser.newContext())
  await start(tab)
  await addNoise(tab, 'noise', 2_500_000)
  const bits = await exec(tab, 'BITCOUNT', 'noise')
  await tab.evaluate(async () => {
    const { db } = globalThis
    await db.connect().send(['SAVE'])
    for (let i = 0; i < 300; i++) {
      db.exec(['INCR', 'n'])
      await db.flush()
    }
  })
  await tab.reload()
  await start(tab)
  assert.deepEqual([await exec(tab, 'GET', 'n'), await exec(tab, 'BITCOUNT', 'noise')], ['300', bits])
})

test('a second tab is refused until the first closes its engine, or is closed', async () => {
  const context = await browser.newContext()
  const [first, second] = [await newTab(context), await newTab(context)]
  await start(first)
  await exec(first, 'INCR', 'n')
  await assert.rejects(start(second), /"redlet:app" is in use by another tab/)
  await start(second, 'another name')
  assert.equal(await exec(second, 'GET', 'n'), null)

  await first.evaluate(() => globalThis.db.close())
  await start(second)
  assert.equal(await exec(second, 'INCR', 'n'), 2)
  await flush(second)
  await second.close()
  await start(first)
  assert.equal(await exec(first, 'GET', 'n'), '2')
})

test('a full quota is reported, refuses writes, and leaves what was stored', async () => {
  const context = await browser.newContext()
  const tab = await newTab(context)
  const devtools = await context.newCDPSession(tab)
  const origin = new URL(server.url).origin
  await devtools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 1_000_000 })
  await start(tab)
  await exec(tab, 'SET', 'k', 'kept')
  await flush(tab)
  await addNoise(tab, 'noise', 3_000_000)
  await assert.rejects(flush(tab), /Storage failed: .*quota/i)
  await assert.rejects(exec(tab, 'SET', 'k', 'refused'), /MISCONF .*quota/i)
  await tab.reload()
  await start(tab)
  assert.deepEqual(await exec(tab, 'MGET', 'k', 'noise'), ['kept', null])
})
