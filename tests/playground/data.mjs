import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { sees } from './visitor.mjs'

export function dataSuite(visit) {
  test('the keyspace panel is live, and shows only text', async (t) => {
    const { page, keys, gauge, type, click } = await visit(t)
    await click('Pause the clock')
    await click('Add sample data')
    await sees(keys, /sightings.*stream.*on rose count 3.*spots.*zset.*4 members · listpack.*lemon\s+22/s)
    await sees(keys, /forecast/)
    await click('+1m')
    await sees(keys, /9m 00s.*sunny, with aphids/s)
    await type('OBJECT IDLETIME chores', /\(integer\) 60/)
    await click('+1h')
    await sees(gauge('Expired'), /1/)
    await sees(keys, /5 keys/)

    await type('SELECT 3\nMSET "<img src=x>" "<b>bold</b>" "\\xff" "\\x00A"', /OK/)
    await sees(keys, /2 keys.*<img src=x>.*<b>bold<\/b>/s)
    await sees(keys, /\\xff.*00 41/s)
    await type(`SET long ${'é'.repeat(3000)}`, /é\s+OK/)
    await sees(keys, /\né{400}\s+and 5,200 more bytes/)
    const ligatures = (element) => getComputedStyle(element).fontVariantLigatures
    assert.equal(await keys.getByText('<b>bold</b>').evaluate(ligatures), 'none')
    assert.equal(await page.locator('main :is(img, b)').count(), 0)
  })

  test('saved data', async (t) => {
    const first = await visit(t)
    const { page, keys, status, type, click } = first
    const isSaved = () => page.locator('[data-kind="saved"]').waitFor()
    await type('SET mine precious', /OK/)

    await t.test('survives a reload, with the clock and the history', async () => {
      await click('+1h')
      await type('SET brief v EX 865800', /865800.*OK/)
      await isSaved()
      await page.reload()
      await sees(keys, /brief.*10d 00h.*precious/s)
      await page.keyboard.press('ArrowUp')
      assert.equal(await first.input().inputValue(), 'SET brief v EX 865800')
    })

    await t.test('is out of reach of a second tab, which is told so', async () => {
      const second = await first.newTab()
      await sees(second.status, /Another tab has your saved data/)
      await second.type('SET mine spoilt', /OK/)
      await sees(second.keys, /spoilt/)
      // Even once the store is free.
      const address = page.url()
      await page.goto('about:blank')
      await second.click('Reset')
      await second.click('Reset')
      await sees(second.keys, /0 keys/)
      await second.page.close()
      await page.goto(address)
      await sees(keys, /precious/)
    })

    await t.test('is out of reach of a share link, which shows its commands and runs them', async () => {
      await type('AUTH hunter2\nECHO "a&b=#é"', /xa9"/)
      await click('Share')
      const commands = page.getByLabel('Commands', { exact: true })
      assert.equal(await commands.inputValue(), 'ECHO "a&b=#é"')
      await commands.fill('FLUSHALL\n# connection 2\nSET mine "a&b=#é"')
      const link = await page.getByLabel('Link').inputValue()
      await click('Close')
      await page.goto(link)
      await sees(page.getByRole('region', { name: 'Lessons' }), /Shared commands.*FLUSHALL/s)
      await sees(keys, /1 key.*a&b=#é/s)
      await sees(first.log(2), /OK/)
      await sees(status, /Scratch/)
      await click('Reset')
      await click('Reset')
      await sees(keys, /0 keys/)
      await type('DBSIZE', /DBSIZE\s+\(integer\) 0/)
      assert.doesNotMatch(await first.log().innerText(), /FLUSHALL/)
      await page.getByRole('link', { name: 'Back to my data' }).click()
      await sees(keys, /precious/)
    })

    await t.test('is exported, reset and imported, and a bad file changes nothing', async () => {
      const [download] = await Promise.all([page.waitForEvent('download'), click('Export')])
      const buffer = readFileSync(await download.path())
      assert.equal(new Redlet({ snapshot: buffer }).exec(['GET', 'mine']), 'precious')
      const choose = (bytes) =>
        page.locator('[type="file"]').setInputFiles({ name: 'a.rdb', mimeType: 'x/rdb', buffer: bytes })

      await choose(buffer.subarray(0, -12))
      await sees(page.getByRole('dialog'), /Cannot import a.rdb.*unchanged/s)
      await click('Close')
      await type('GET mine', /"precious"/)

      await click('Reset')
      await click('Reset')
      await sees(keys, /0 keys/)
      await choose(buffer)
      await page.getByRole('dialog').getByRole('button', { name: 'Import' }).click()
      await sees(keys, /precious/)
      await page.reload()
      await sees(keys, /precious/)
    })
  })
}
