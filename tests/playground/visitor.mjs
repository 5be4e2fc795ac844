import assert from 'node:assert/strict'
import { setTimeout } from 'node:timers/promises'
import axe from 'axe-core'

const PATIENCE_MS = 90_000
const MOST_TABS = 40

const focusedText = () => document.activeElement.textContent

/** Waits until the text of `locator` matches, and fails with that text if it never does. */
export async function sees(locator, pattern) {
  const end = Date.now() + PATIENCE_MS
  const text = () => locator.innerText()
  while (Date.now() < end) {
    if (pattern.test(await text())) return
    await setTimeout(50)
  }
  assert.match(await text(), pattern)
}

/** Gives `visit(t, options)`, which opens the playground in a fresh profile. An uncaught error fails `t`. */
export function visitor(browser, url) {
  return async (t, options) => {
    const context = await browser.newContext({ reducedMotion: 'reduce', ...options })
    context.setDefaultTimeout(PATIENCE_MS)
    const errors = []
    context.on('weberror', (error) => errors.push(error.error().message))
    t.after(async () => {
      await context.close()
      assert.deepEqual(errors, [])
    })
    return openTab(context, url)
  }
}

async function openTab(context, url) {
  const page = await context.newPage()
  await page.goto(url)
  const input = (number = 1) => page.getByLabel(`Command for connection ${number}`)
  const log = (number = 1) => page.getByLabel(`Output of connection ${number}`)
  return {
    page,
    input,
    log,
    keys: page.getByRole('region', { name: 'Keyspace' }),
    status: page.locator('.status'),
    gauge: (name) => page.getByRole('group', { name, exact: true }),
    click: (name) => page.getByRole('button', { name, exact: true }).last().click(),
    /** Presses Tab until the control with this text has the focus. */
    async tabTo(text) {
      for (let left = MOST_TABS; (await page.evaluate(focusedText)) !== text; left--) {
        assert.ok(left > 0, `Tab never reaches ${text}`)
        await page.keyboard.press('Tab')
      }
    },
    newTab: (address = url) => openTab(context, address),
    /** Enters `text`, and waits for the output to end with a match of `ending`. */
    async type(text, ending, number = 1) {
      await input(number).fill(text)
      await input(number).press('Enter')
      if (ending) await sees(log(number), new RegExp(`${ending.source}\\s*$`, 's'))
    },
    async isAccessible() {
      if (!(await page.evaluate(() => 'axe' in globalThis))) await page.evaluate(axe.source)
      const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ['violations'] }))
      assert.deepEqual(
        violations.flatMap(({ id, nodes }) =>
          nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
        ),
        [],
      )
    },
  }
}
