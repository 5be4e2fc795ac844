import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { serveFolders } from '../../scripts/tools/static-server.mjs'
import { root } from '../../scripts/tools/system.mjs'
import { launchChromium } from '../support/chromium.mjs'

test('the prompt page runs what is typed', async (t) => {
  const server = await serveFolders({ '/pkg/': join(root, 'pkg'), '/': join(root, 'www') })
  t.after(() => server.close())
  const browser = await launchChromium()
  t.after(() => browser.close())
  const tab = await browser.newPage()
  await tab.goto(server.url)
  for (const line of ['SET k "a b" EX 60', 'MGET k missing', 'INCR k']) {
    await tab.getByLabel('Command').fill(line)
    await tab.keyboard.press('Enter')
  }
  await tab.getByText('(error)').waitFor()
  assert.match(
    await tab.getByRole('log').textContent(),
    /\nOK\n.*\n1\) a b\n2\) \(nil\)\n.*\n\(error\) ERR value/,
  )
})
