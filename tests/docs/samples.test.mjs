// Every fenced block of the manual runs in the host that it is written for, or fails for want of one.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runInChromium } from './hosts/chromium.mjs'
import { runCases, runRules } from './hosts/harness.mjs'
import { runInNode } from './hosts/node.mjs'
import { runShellLines } from './hosts/shell.mjs'
import { findInSource } from './hosts/source.mjs'
import { checkWranglerConfig, runObjectClass, runWorker } from './hosts/workerd.mjs'
import { pages } from './pages.mjs'

/** A language, what marks the code, and what runs it. The first row that fits is taken. */
const RUNNERS = [
  ['js', /harness\/index\.mjs'/, runCases],
  ['js', /harness\/relaxations\.mjs'/, runRules],
  ['js', /from 'redlet\/(browser|redlet\.wasm)'/, runInChromium],
  ['js', /^export default/m, runWorker],
  ['js', /extends RedletObject/, runObjectClass],
  ['js', /'redlet(\/[\w-]+)?'/, runInNode],
  ['json', /"durable_objects"/, checkWranglerConfig],
  ['rust', /Command::new/, findInSource],
  ['sh', /\S/, runShellLines],
]

for (const page of pages) {
  for (const { line, language, code } of page.blocks) {
    test(`the sample at ${page.path}:${line}`, { timeout: 120_000 }, async (t) => {
      const [, , run] = RUNNERS.find(([name, mark]) => name === language && mark.test(code)) ?? []
      assert.ok(run, `Nothing runs this "${language}" block`)
      await run(code, t, page)
    })
  }
}
