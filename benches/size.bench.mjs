import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { packageDir } from './installed.mjs'
import { report } from './report.mjs'

const module = readFileSync(join(packageDir, 'pkg', 'redlet.wasm'))

report('the module', { Redlet: module.length }, { unit: 'bytes' })
report(
  'the module, gzipped',
  { Redlet: gzipSync(module, { level: 9 }).length },
  { unit: 'bytes', limit: 450_000 },
)
report('the module, with Brotli', { Redlet: brotliCompressSync(module).length }, { unit: 'bytes' })
