import assert from 'node:assert/strict'
import { test } from 'node:test'
import { sees } from './visitor.mjs'

/** For each step, what the connections then show, or a function that checks the page. */
const STEPS = {
  types: [
    /"by the pond".*\(integer\) 42/s,
    /3\) "spots"\n4\) "7"/,
    /"water".*1\) "weed"\n2\) "prune"/s,
    /dill dill.*\(integer\) 2.*1\) "dill"/s,
    /1\) "Bea"\n2\) "52"\n3\) "Pip"/,
    /1\) 1\) "\d+-0"\n {3}2\) 1\) "bug"\n {6}2\) "Dot"/,
    /WRONGTYPE.*chores done.*"weed"/s,
  ],
  connections: [
    /Connection 2\s+blocked/,
    /LLEN jobs.*\(integer\) 0.*1\) "jobs"\n2\) "water the roses"/s,
    /early".*\(integer\) 0.*\(integer\) 1.*1\) "message"\n2\) "news"\n3\) "aphids!"/s,
    /QUEUED\nredlet\(TX\)> EXEC.*\(nil\)/s,
    /\(integer\) 4.*listening.*\] "DECR" "seeds"/s,
  ],
  ttl: [
    /\(integer\) 40/,
    /\+cart.*\(integer\) 40/s,
    /\(integer\) -1/,
    /KEEPTTL.*\(integer\) 40/s,
    /1\) "paid"\n2\) \(nil\)/,
  ],
  rename: [
    /\d ms\s+redlet> COPY big twin.*\(integer\) 500000/s,
    ({ keys }) => sees(keys, /huge.*500,000 fields/s),
    async ({ keys, gauge }) => {
      await sees(keys, /string/)
      assert.doesNotMatch(await gauge('Pending frees').innerText(), /peak/)
    },
    ({ gauge }) => sees(gauge('Pending frees'), /peak 1/),
  ],
  scan: [
    browseAMillion,
    /10\) "key:99999\d"/,
    /1\) "999995".*1\) "999990".*1\) "999985"\n2\) \(empty array\)/s,
    async ({ keys, gauge }) => {
      await sees(keys, /\b0 keys/)
      assert.doesNotMatch(await gauge('Pending frees').innerText(), /peak/)
    },
    async ({ gauge }) => {
      await sees(gauge('Pending frees'), /peak [\d,]{7}/)
      await sees(gauge('Pending frees'), /\n0\b/)
    },
  ],
  path: [
    /\*3\\r\\n\$3\\r\\nSET.*\+OK.*:3.*\$3\\r\\nDot/s,
    /unknown command.*wrong number.*not an integer/s,
    /EXECABORT/,
    /1\) OK\n2\) \(error\) ERR value.*\n3\) \(integer\) 8/,
    /\*2\\r\\n\$6\\r\\ncolour.*%1\\r\\n.*1# "colour" => "red"/s,
  ],
  memory: [
    /\(integer\) 2147483647.*\(integer\) 1\n/s,
    /\(integer\) 120\n/,
    /OOM command not allowed.*\(integer\) 3/s,
    ({ keys }) => sees(keys, /3 keys.*photo:1.*photo:3.*spots/s),
    /REFCOUNT spots.*\(integer\) 1\n/s,
  ],
}

async function browseAMillion({ page, keys, click }) {
  await sees(keys, /1,000,000 keys.*key:999999/s)
  assert.equal(await keys.getByRole('listitem').count(), 50)
  await click('Older')
  await sees(keys, /key:999900.*Page 2/s)
  await page.getByLabel('Filter keys').fill('key:[7]')
  await keys.getByText('key:7', { exact: true }).click()
  await sees(keys, /value:7/)
  await page.getByLabel('Filter keys').fill('')
  await page.locator('.lesson-title').focus()
}

export function lessonSuite(visit) {
  test('every step does what it says, by keyboard and with no network', async (t) => {
    const tab = await visit(t)
    const { page, type } = tab
    await type('SET mine precious', /OK/)
    await page.context().setOffline(true)
    const links = await page.locator('.contents a').evaluateAll((all) => all.map(({ hash }) => hash))
    assert.deepEqual(
      links,
      Object.keys(STEPS).map((id) => `#lesson=${id}`),
    )
    await page.locator('.contents a').first().click()

    for (const [id, steps] of Object.entries(STEPS)) {
      await t.test(id, async () => {
        await page.getByRole('button', { name: 'Run step 1' }).waitFor()
        assert.equal(await page.locator('.steps > li').count(), steps.length)
        for (const [index, expected] of steps.entries()) {
          await tab.tabTo(`Run step ${index + 1}`)
          await page.keyboard.press('Enter')
          await page.locator('[data-state="done"]').nth(index).waitFor()
          await (typeof expected === 'function' ? expected(tab) : sees(page.locator('.terminals'), expected))
        }
      })
      await page.locator('.onwards').click()
    }
    await sees(tab.keys, /1 key.*precious/s)
  })
}
