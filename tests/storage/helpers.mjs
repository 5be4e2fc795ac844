import { Redlet } from 'redlet'
import { startServer } from '../support/processes.mjs'

/** A storage that tells appended bytes from durable ones, and runs `before(call, bytes)` first in each call. */
export class MemoryStorage {
  calls = []
  isOpen = false
  before = () => {}
  #busy = false

  constructor(bytes = []) {
    this.bytes = this.durable = Buffer.from(bytes)
  }

  async #call(name, action, bytes) {
    if (this.#busy || this.isOpen === (name === 'open')) this.misuse = `${name} after ${this.calls}`
    this.#busy = true
    this.calls.push(name)
    try {
      await this.before(name, bytes)
      return action()
    } finally {
      this.#busy = false
    }
  }

  open() {
    return this.#call('open', () => {
      this.isOpen = true
    })
  }

  async *read() {
    const bytes = await this.#call('read', () => this.bytes)
    for (let at = 0; at < bytes.length; at += 1021) yield bytes.subarray(at, at + 1021)
  }

  append(bytes) {
    const action = () => {
      this.bytes = Buffer.concat([this.bytes, bytes])
    }
    return this.#call('append', action, bytes)
  }

  sync() {
    return this.#call('sync', () => {
      this.durable = this.bytes
    })
  }

  replace(bytes) {
    const action = () => {
      this.bytes = this.durable = Buffer.from(bytes)
    }
    return this.#call('replace', action, bytes)
  }

  close() {
    return this.#call('close', () => {}).finally(() => {
      this.isOpen = false
    })
  }

  /** Makes the next call of this name wait. Gives a promise of its start, which gives `{ pass, fail }`. */
  stall(name) {
    return new Promise((started) => {
      this.before = (call) => {
        if (call !== name) return
        this.before = () => {}
        return new Promise((pass, fail) => started({ pass, fail }))
      }
    })
  }
}

/** An engine on a copy of stored bytes. */
export const reopen = (bytes, options) => Redlet.create({ ...options, storage: new MemoryStorage(bytes) })

/** Collects what goes to `console.warn` and `console.error`. */
export function consoleLines(t) {
  const lines = []
  for (const method of ['warn', 'error']) t.mock.method(console, method, (line) => lines.push(line))
  return lines
}

/** Resolves when every promise that can settle without I/O has. */
export const idle = () => new Promise((resolve) => setImmediate(resolve))

/** `redlet serve` on a directory, with a client. */
export const serveDir = (t, dir, flags = '', options = {}) =>
  startServer(t, ['--dir', dir, ...flags.split(' ').filter(Boolean)], options)
