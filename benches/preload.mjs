// Runs before each benchmark that run.mjs starts.
import { appendFileSync } from 'node:fs'
import { register } from 'node:module'

register('./resolve.mjs', import.meta.url)
globalThis.recordRow = (row) => appendFileSync(process.env.REDLET_BENCH_ROWS, `${JSON.stringify(row)}\n`)
