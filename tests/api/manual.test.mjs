import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { root, runScript } from './helpers.mjs'

/** A line such as `db.exec(['PING']) // 'PONG'`. */
const CLAIM = /^(.+) \/\/ (['[\d].*)$/gm

for (const name of ['api.md', 'cache.md', 'upstash.md']) {
  test(`the samples in docs/${name} run, and give what their comments say`, async () => {
    const page = readFileSync(join(root, 'docs', name), 'utf8')
    const samples = [...page.matchAll(/```js\n(.*?)```/gs)].map((match) => match[1])
    assert.ok(samples.length > 0)
    for (const sample of samples) {
      const checked = sample.replace(CLAIM, 'assert.deepEqual($1, $2)')
      const printed = await runScript(
        `import assert from 'node:assert/strict'\n${checked}\nconsole.log('done')`,
      )
      assert.match(printed, /done$/)
    }
  })
}
