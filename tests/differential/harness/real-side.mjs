import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises'
import { startRedis } from '../../support/redis-server.mjs'
import { RespClient } from '../../support/resp-client.mjs'
import { Inbox } from './inbox.mjs'
import { START, stoppedClock } from './stopped-clock.mjs'

/** Settings that both servers get. */
export const SHARED_CONFIG = { 'enable-debug-command': 'yes' }

const LAZY_FREE = ['eviction', 'expire', 'server-del', 'user-del', 'user-flush']
const HZ = 200
const CONFIG = {
  ...SHARED_CONFIG,
  ...Object.fromEntries(LAZY_FREE.map((name) => [`lazyfree-lazy-${name}`, 'yes'])),
  hz: HZ,
}

/** A server that has been idle for this many pauses owes no more replies. */
const IDLE_PAUSES = 15
const PAUSE_MS = 20
const HUNG_MS = 60_000

/** Commands whose traces only a restart removes. */
const NEEDS_RESTART = /^(acl|debug|shutdown|replicaof|slaveof|failover|latency|bg.*|save|client\|pause)$/

/** The real Redis, with its clock stopped. One process serves case after case. */
export class RealSide {
  inbox = new Inbox()
  #clock = stoppedClock()
  #now = START
  #sockets = new Map()
  #used = new Set()
  #server
  #control
  #defaults
  #onActivity

  /** Makes the server as good as new. */
  async reset() {
    for (const name of [...this.#sockets.keys()]) this.disconnect(name)
    const restart = !this.#server || [...this.#used].some((name) => NEEDS_RESTART.test(name))
    if (restart || !(await this.#clean().catch(() => false))) await this.#restart()
    this.#used.clear()
  }

  /** Lets the process end while no case is running. */
  rest() {
    for (const name of [...this.#sockets.keys()]) this.disconnect(name)
  }

  /** Notes a command that is about to be sent, for the next `reset`. */
  async note([name, first = '']) {
    this.#used.add(name.toLowerCase())
    if (!/^client$/i.test(name) || !/^pause$/i.test(first)) return
    await this.#expireActively(true)
    this.#used.add('client|pause')
  }

  async connect(name) {
    const { onData, onClose } = this.inbox.open(name)
    const socket = connect({ port: this.#server.port, host: '127.0.0.1', noDelay: true })
    socket.setEncoding('latin1')
    socket.on('data', onData).on('close', onClose)
    // An error is followed by 'close', which is compared.
    for (const event of ['data', 'close', 'error']) socket.on(event, () => this.#onActivity?.())
    this.#sockets.set(name, socket)
    await once(socket, 'connect')
  }

  disconnect(name) {
    this.inbox.forget(name)
    const socket = this.#sockets.get(name)
    // A reset leaves no port waiting, of which a long run would use up all.
    if (socket?.writable) socket.resetAndDestroy()
    else socket?.destroy()
    this.#sockets.delete(name)
  }

  write(name, bytes) {
    const socket = this.#sockets.get(name)
    if (socket.writable) socket.write(bytes, 'latin1')
  }

  async advance(ms, lazy) {
    this.#now += ms
    this.#clock.set(this.#now)
    if (!lazy) await this.#expireActively(true)
    // Each run of the server's cron expires a batch of keys and fields; a few cover a case's.
    for (let runs = 0; runs < 3; runs++) {
      await this.#roundTrip()
      await sleep(1000 / HZ + 1)
    }
    await this.#roundTrip()
    await this.#expireActively(false)
  }

  /** Off except while time moves, or it would race with the case. A paused server cannot be told. */
  async #expireActively(on) {
    if (!this.#used.has('client|pause')) await this.#call('DEBUG', 'SET-ACTIVE-EXPIRE', Number(on))
  }

  /** Waits for `expected` (a count for each client), or until it is clear that no more is coming. */
  async settle(expected) {
    const complete = () => [...expected].every(([name, count]) => this.inbox.count(name) >= count)
    for (let idle = 0; !complete() && idle < IDLE_PAUSES; ) {
      const before = this.inbox.activity
      await this.#activityOrPause()
      if (this.inbox.activity === before) await this.#roundTrip()
      idle = this.inbox.activity === before ? idle + 1 : 0
    }
    // Two passes of the server's loop bring out whatever it sends beyond the expected.
    await this.#roundTrip()
    await this.#roundTrip()
    await turn()
  }

  #activityOrPause() {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, PAUSE_MS)
      this.#onActivity = () => {
        clearTimeout(timer)
        resolve()
      }
    })
  }

  /** An unknown command is answered despite AUTH and CLIENT PAUSE, and MONITOR does not show it. */
  async #roundTrip() {
    try {
      await this.#call('HARNESS')
    } catch {
      // A case may kill every client, ours included.
      await this.#connectControl()
      await this.#call('HARNESS')
    }
  }

  async #call(...words) {
    const control = this.#control
    const hung = setTimeout(() => control.close(), HUNG_MS)
    try {
      return await control.call(...words)
    } finally {
      clearTimeout(hung)
    }
  }

  async #connectControl() {
    this.#control = await RespClient.connect(this.#server.port).catch((cause) => {
      throw new Error('The real Redis has stopped', { cause })
    })
    this.#control.socket.unref()
  }

  async #settings() {
    const { items } = await this.#call('CONFIG', 'GET', '*')
    return new Map(items.flatMap(({ text }, i) => (i % 2 ? [] : [[text, items[i + 1].text]])))
  }

  async #clean() {
    const commands = [['FLUSHALL'], ['SLOWLOG', 'RESET'], ['SCRIPT', 'FLUSH']]
    if (this.#used.has('function')) commands.push(['FUNCTION', 'FLUSH'])
    if (this.#used.has('config')) {
      for (const [name, value] of await this.#settings()) {
        const initial = this.#defaults.get(name)
        if (value !== initial) commands.push(['CONFIG', 'SET', name, initial])
      }
    }
    commands.push(['CONFIG', 'RESETSTAT'])
    if (this.#now !== START) await this.advance(START - this.#now, true)
    const replies = await Promise.all(commands.map((words) => this.#call(...words)))
    return replies.every(({ text }) => text === 'OK')
  }

  async #restart() {
    this.#control?.close()
    this.#server?.stop()
    this.#now = START
    this.#used.clear()
    this.#clock.set(START)
    this.#server = await startRedis({ config: CONFIG, env: this.#clock.env })
    await this.#connectControl()
    const { items } = await this.#call('TIME')
    if (items[0].text !== String(START / 1000)) {
      throw new Error('Could not stop the clock of the real Redis: it must be a dynamically linked program')
    }
    await this.#expireActively(false)
    this.#defaults = await this.#settings()
  }
}
