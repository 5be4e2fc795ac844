import { Redlet } from '../redlet.ts'
import { runAside } from './data.ts'
import { endOf, frontOf, registry, requireEngine } from './front.ts'

/** Where a client thinks its server is. By default, `localhost:6379`. */
export interface Address {
  /** `localhost`, `127.0.0.1` and `::1` are one host. */
  host?: string
  port?: number
  /** A Unix socket, instead of `host` and `port`. */
  path?: string
}

const LOOPBACK = new Set(['127.0.0.1', '::1', '[::1]'])

export function nameOf(address: Address): string {
  if (typeof address !== 'object' || address === null) {
    throw new TypeError('An address is an object, such as { port: 6380 }')
  }
  const { host, port, path } = address
  return path || `${!host || LOOPBACK.has(host) ? 'localhost' : host.toLowerCase()}:${port || 6379}`
}

/** The engine that clients of this address share. It is made at first use, and again once closed. */
export function sharedEngine(address: Address = {}): Redlet {
  const name = nameOf(address)
  let db = registry.engines.get(name)
  if (!db || endOf(db)) {
    db = new Redlet()
    registry.engines.set(name, db)
  }
  return db
}

/**
 * Puts an engine of your own at an address, such as one with a `ManualClock`. Clients of the engine
 * that was there lose their connections, and reconnect to the new one.
 */
export function setSharedEngine(db: Redlet, address: Address = {}): void {
  const name = nameOf(address)
  const before = registry.engines.get(name)
  registry.engines.set(name, requireEngine(db))
  if (before && before !== db) for (const line of frontOf(before).lines) line.drop()
}

/**
 * Empties every shared engine and its records, and clears its faults. Connections, subscriptions,
 * settings, scripts and functions stay, so a client made once serves every test.
 */
export function resetAll(): void {
  for (const db of registry.engines.values()) {
    const front = frontOf(db)
    front.clearFaults()
    for (const { commands } of front.recorders) commands.length = 0
    if (!endOf(db)) runAside(db, 0, (client) => client.exec(['FLUSHALL', 'SYNC']))
  }
}
