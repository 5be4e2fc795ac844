import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../../scripts/tools/system.mjs'
import { read } from '../pages.mjs'

const unindented = (text) => text.replace(/^ +/gm, '').trim()

/** Each paragraph of a Rust sample must be in one and the same file of src/. */
export function findInSource(code) {
  const parts = code.split('\n\n').map(unindented)
  const sources = readdirSync(join(root, 'src'), { recursive: true })
    .filter((path) => path.endsWith('.rs'))
    .map((path) => unindented(read(`src/${path}`)))
  assert.ok(
    sources.some((source) => parts.every((part) => source.includes(part))),
    'No file in src/ holds this code',
  )
}
