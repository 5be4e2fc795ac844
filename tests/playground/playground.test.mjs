// One build and one browser serve all the suites, as each costs more than most of the tests.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, describe, test } from 'node:test'
import { gzipSync } from 'node:zlib'
import * as vite from 'vite'
import { packageBin } from '../../scripts/tools/packages.mjs'
import { serveFolders } from '../../scripts/tools/static-server.mjs'
import { root, run } from '../../scripts/tools/system.mjs'
import { launchChromium } from '../support/chromium.mjs'
import { scratchDir } from '../support/package.mjs'
import { dataSuite } from './data.mjs'
import { lessonSuite } from './lessons.mjs'
import { promptSuite } from './prompt.mjs'
import { visitor } from './visitor.mjs'
import { workerSuite } from './worker.mjs'

const GZIPPED_LIMIT = 600_000

const dist = scratchDir()
await vite.build({ root: join(root, 'www'), logLevel: 'error', build: { outDir: dist } })
const server = await serveFolders({ '/under/a/path/': dist })
const browser = await launchChromium()
after(async () => {
  server.close()
  await browser.close()
})
const visit = visitor(browser, `${server.url}under/a/path/`)

test('the source passes strict tsc', () => run(packageBin('tsc'), ['--project', 'www']))

test('all that a browser downloads fits 600 KB gzipped', (t) => {
  // A browser that can run the page takes each font as WOFF2.
  const files = readdirSync(dist, { recursive: true }).filter((name) => /\.(?!woff$|txt$)\w+$/.test(name))
  const total = files.reduce((sum, name) => sum + gzipSync(readFileSync(join(dist, name))).length, 0)
  t.diagnostic(`${files.length} files, ${total} bytes gzipped`)
  assert.ok(total < GZIPPED_LIMIT, `${total} bytes gzipped (is this the release build?)`)
})

describe('the prompt', () => promptSuite(visit))
describe('the data', () => dataSuite(visit))
describe('the lessons', () => lessonSuite(visit))
describe('WorkerRedlet', () => workerSuite(browser))
