// The keys and values that the benchmarks share.

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()]

/** One flat string, as if it had come from the network, rather than a rope of its parts. */
export const flat = (text) => decoder.decode(encoder.encode(text))

/** 16 bytes. */
export const keyOf = (i) => `key:${String(i).padStart(12, '0')}`

export const textOf = (i, size = 16) => String(i).padEnd(size, 'v')

/** Spreads consecutive numbers over `0..size`. */
export const scattered = (i, size) => (i * 7919) % size

/** Sets the keys `from..to`, each with `options` such as a TTL. */
export function fill(db, from, to, ...options) {
  for (let i = from; i < to; i++) db.exec(['SET', keyOf(i), textOf(i), ...options])
}

/** The size of an engine's wasm memory. */
export const wasmBytes = (db) => Number(/^used_memory_rss:(\d+)/m.exec(db.exec(['INFO', 'memory']))[1])
