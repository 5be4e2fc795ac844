import { createHash } from 'node:crypto'
import { mkdtempSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { cached, run } from '../../../scripts/tools/system.mjs'

/** The time on both servers when a case starts: 2033-05-18T03:33:20Z. */
export const START = 2_000_000_000_000

function library() {
  const source = fileURLToPath(new URL('stopped_clock.rs', import.meta.url))
  const version = createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 12)
  const flags = ['--edition=2024', '--crate-type=cdylib', '-O', '-Cpanic=abort', '-Cstrip=debuginfo']
  const compile = (folder) =>
    run('rustc', [...flags, source, '-o', join(folder, 'clock.so')], { remedy: 'Install Rust.' })
  return join(cached(`stopped-clock-${version}`, compile), 'clock.so')
}

/** A clock for the real server: `env` installs it, and `set` moves it. */
export function stoppedClock() {
  const folder = mkdtempSync(join(tmpdir(), 'redlet-clock-'))
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
  const path = join(folder, 'now')
  const file = openSync(path, 'w')
  const preload = process.platform === 'darwin' ? 'DYLD_INSERT_LIBRARIES' : 'LD_PRELOAD'
  return {
    env: { [preload]: library(), REDLET_CLOCK_FILE: path },
    set: (ms) => writeSync(file, BigInt64Array.of(BigInt(ms)), 0, 8, 0),
  }
}
