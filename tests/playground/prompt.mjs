import assert from 'node:assert/strict'
import { test } from 'node:test'
import { sees } from './visitor.mjs'

export function promptSuite(visit) {
  test('it has the focus, and works like redis-cli', async (t) => {
    const { page, input, log, type, click } = await visit(t)
    const { keyboard } = page
    const holds = (text) => page.waitForFunction((text) => document.activeElement.value === text, text)
    const pingUntil = async (reply) => {
      for (let tries = 0; tries < 200; tries++) {
        await type('CLEAR', /^/)
        await type('PING', /PONG|BUSY.*/)
        if (reply.test(await log().innerText())) return
      }
      assert.fail(`PING never got ${reply}`)
    }
    await keyboard.type('SET "lady bird" 7\n')
    await sees(log(), /redlet> SET "lady bird" 7\n.*OK$/s)

    await t.test('history', async () => {
      await keyboard.type('dra')
      await keyboard.press('ArrowUp')
      await holds('SET "lady bird" 7')
      await keyboard.press('ArrowDown')
      await holds('dra')
    })

    await t.test('completion of commands, subcommands, options and keys', async () => {
      for (const [typed, completed] of [
        ['zrangebys', 'zrangebyscore '],
        ['OBJECT ENC', 'OBJECT ENCODING '],
        ['SET k v NX KEE', 'SET k v NX KEEPTTL '],
        ['GET la', 'GET "lady bird" '],
      ]) {
        await input().fill(typed)
        await keyboard.press('Tab')
        await holds(completed)
      }
      await keyboard.press('Tab')
      assert.notEqual(await page.evaluate(() => document.activeElement.tagName), 'TEXTAREA')

      await input().fill('TYPE ')
      await sees(page.locator('.suggestions'), /lady bird/)
      await keyboard.press('Tab')
      await holds('TYPE "lady bird" ')
    })

    await t.test('hints', async () => {
      for (const [typed, hint] of [
        ['getrange', ' key start end'],
        ['SET k "a b" EX ', 'seconds [NX|XX] [GET]'],
        ['ZADD z GT 1 ', 'member [score member ...]'],
      ]) {
        await input().fill(typed)
        assert.equal(await page.locator('.hint').textContent(), hint)
      }
      await type('HELP lpop', /LPOP key \[count\].*group: list/)
    })

    await t.test('pastes, Lua over several lines, and a mistake', async () => {
      await type('redis> RPUSH l “a b”\r\n(integer) 1\r\n\r\nredis> LRANGE l 0 -1', /1\) "a b"/)
      await type(`PING\nGET\n${'INCR n\n'.repeat(300)}`, /300\n1 command failed, starting at line 2./)
      await type('EVAL "local n = 6')
      await keyboard.type('return n * 7" 0\n')
      await sees(log(), /\(integer\) 42$/)
      await type('PING\nSET k "v', /Nothing was run: line 2: the quote " is never closed./)
      assert.equal(await input().inputValue(), 'PING\nSET k "v')
    })

    await t.test('RESP bytes', async () => {
      await type('ECHO é', /"\\xc3\\xa9"/)
      assert.doesNotMatch(await log().innerText(), /\\r\\n/)
      await page.getByLabel('RESP bytes').check()
      await sees(log(), /\*2\\r\\n\$4\\r\\nECHO\\r\\n\$2\\r\\n\\xc3\\xa9\\r\\n.*\$2\\r\\n\\xc3/s)
      await page.getByLabel('RESP bytes').uncheck()
    })

    await t.test('Stop ends a wait, and an endless script', async () => {
      await click('Connection')
      await type('BLPOP q 0', undefined, 2)
      await sees(page.getByRole('group', { name: 'Connection 2' }), /blocked/)
      await keyboard.press('Control+c')
      await type('RPUSH q a\nLLEN q', /\(integer\) 1/)
      await type('EVAL "while true do end" 0', /end" 0/, 2)
      await pingUntil(/BUSY/)
      await click('Stop')
      await pingUntil(/PONG/)

      await type(`EVAL "redis.call('DEL', 'q') while true do end" 0`, /'q'.*end" 0/, 2)
      await pingUntil(/BUSY/)
      await click('Stop')
      await sees(log(2), /runs on. SHUTDOWN NOSAVE ends it/)
      await type('SHUTDOWN NOSAVE', /opens another./)
      await pingUntil(/PONG/)
    })

    await t.test('the end of the output stays in view when the window changes', async () => {
      await type(`ECHO "${'wrap '.repeat(100)}"\n`.repeat(9), /wrap "/)
      await page.setViewportSize({ width: 1150, height: 500 })
      const isAtEnd = (box) => box.scrollTop > 0 && box.scrollHeight - box.scrollTop - box.clientHeight < 2
      await page.waitForFunction(isAtEnd, await log().elementHandle())
    })

    await t.test('a huge reply and a flood of messages are cut short', async () => {
      await type('SETRANGE big 5000000 x\nGET big', /5,000,013-byte reply is not shown/)
      await type('SUBSCRIBE c', /\(integer\) 1/, 2)
      await type(`EVAL "for i = 1, 5000 do redis.call('PUBLISH', 'c', i) end" 0`, /\(nil\)/)
      await sees(log(2), /came too fast.*"5000"$/s)
    })
  })

  test('axe-core finds nothing, in light and dark, on a desktop and a phone', async (t) => {
    const { page, keys, click, type, isAccessible } = await visit(t)
    await click('Add sample data')
    await sees(keys, /6 keys/)
    await page.getByLabel('RESP bytes').check()
    await type('INCR plants', /WRONGTYPE.*/)
    await isAccessible()

    await click('Theme')
    await isAccessible()

    await page.setViewportSize({ width: 360, height: 740 })
    await click('Keys')
    await isAccessible()
    await page.goto(`${page.url()}#lesson=connections`)
    await click('Run step 1')
    await sees(page.getByRole('main'), /is blocked/)
    await isAccessible()
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360)
    await click('Theme')
    await isAccessible()
    await click('Share')
    await isAccessible()
    await page.keyboard.press('Escape')
    await page.waitForFunction(() => document.activeElement.textContent === 'Share')
  })
}
