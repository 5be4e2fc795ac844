import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { ManualClock, Redlet } from 'redlet'
import { root } from '../../scripts/tools/system.mjs'
import { RespParser } from '../support/resp.mjs'

export const START = 2_000_000_000_000

/** An engine on a ManualClock, with `run('SET k v')` for commands whose words hold no spaces. */
export function engine(options) {
  const clock = new ManualClock(START)
  const db = new Redlet({ clock, seed: 1, ...options })
  return { db, clock, run: (line) => db.exec(line.split(' ')) }
}

/** One field of INFO, as text. */
export const info = (db, field) =>
  new RegExp(`^${field}:(.*)`, 'm').exec(db.exec(['INFO', 'everything']))?.[1]

export const range = (count, make) => Array.from({ length: count }, (_, i) => make(i))

export const fillHash = (db, key, count) =>
  db.exec(['HSET', key, ...range(count, (i) => [`f${i}`, i]).flat()])

/** A raw connection that keeps its output, as Latin-1 text, and why it closed. */
export function wire(db) {
  const state = { output: '', closes: [] }
  const connection = db.connectRaw({
    onData: (bytes) => {
      state.output += Buffer.from(bytes).toString('latin1')
    },
    onClose: (reason) => state.closes.push(reason),
  })
  function take() {
    const { output } = state
    state.output = ''
    return output
  }
  return { connection, closes: state.closes, take, takeValues: () => new RespParser().push(take()) }
}

/** Makes an engine whose wasm exports have passed through `edit`. */
export function withExports(edit, options) {
  // Takes the instance that a closed engine may have left, so that a new one is made below.
  new Redlet()
  const { Instance } = WebAssembly
  WebAssembly.Instance = class {
    constructor(module, imports) {
      this.exports = edit({ ...new Instance(module, imports).exports })
    }
  }
  try {
    return new Redlet(options)
  } finally {
    WebAssembly.Instance = Instance
  }
}

/** Runs an ES module in a process of its own, and returns what it printed. */
export async function runScript(source, flags = []) {
  const args = [...flags, '--input-type=module', '-e', source]
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: root, timeout: 60_000 })
  return stdout.trim()
}
