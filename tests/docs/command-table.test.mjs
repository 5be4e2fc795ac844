import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { PAGE, withCommandTables } from '../../scripts/docs/command-tables.mjs'
import { read } from './pages.mjs'

test(`the commands in ${PAGE} are those declared`, () => {
  const page = read(PAGE)
  assert.ok(page === withCommandTables(page, new Redlet().commandDocs()), 'Run `npm run docs`')
})
