import { Redlet } from 'redlet'
import { Inbox } from './inbox.mjs'
import { START } from './stopped-clock.mjs'

/** Ends the wait for a script that never does. */
const MOST_TICKS = 100_000

let docs

/** The engine's command declarations, by name. */
export function declarations() {
  docs ??= new Map(new Redlet().commandDocs().map((doc) => [doc.name, doc]))
  return docs
}

/** The wasm build, fresh for each case. Everything here happens at once. */
export class OurSide {
  inbox = new Inbox()
  #now = START
  #wires = new Map()
  #db

  constructor(config) {
    this.#db = new Redlet({ clock: { now: () => this.#now }, tick: 'manual', seed: 1, config })
  }

  connect(name) {
    const { onData, onClose } = this.inbox.open(name)
    const wire = this.#db.connectRaw({
      address: `127.0.0.1:${40000 + this.#wires.size}`,
      localAddress: '127.0.0.1:6379',
      onData: (bytes) => onData(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1')),
      onClose,
    })
    this.#wires.set(name, wire)
  }

  disconnect(name) {
    this.inbox.forget(name)
    this.#wires.get(name)?.close()
  }

  write(name, bytes) {
    this.#wires.get(name).write(Buffer.from(bytes, 'latin1'))
    // A long script yields, and goes on in ticks.
    if (this.inbox.count(name) === 0 && /^(eval|fcall|exec)/im.test(bytes)) this.#tick()
  }

  advance(ms, lazy) {
    this.#now += ms
    if (!lazy) this.#tick()
  }

  #tick() {
    let ticks = 0
    while (this.#db.tick().more && ticks < MOST_TICKS) ticks++
  }
}
