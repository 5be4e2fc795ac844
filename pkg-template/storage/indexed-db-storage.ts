import type { Storage } from './storage.ts'

/** The object store, which holds the bytes as values under rising keys. */
const CHUNKS = 'chunks'
const CHUNK_SIZE = 1 << 20
const CHUNKS_A_READ = 256
/** After a reload, the page that has gone may hold its lock a moment longer. */
const LOCK_WAIT_MS = 2000

/**
 * Keeps an engine's data in the IndexedDB database `redlet:NAME`, from a page or a worker. One
 * engine at a time, across all tabs, can have it open.
 *
 * @example const db = await Redlet.create({ storage: indexedDbStorage('app') })
 */
export function indexedDbStorage(name: string): Storage {
  if (typeof name !== 'string' || name === '') throw new TypeError('indexedDbStorage takes a name')
  return new IndexedDbStorage(`redlet:${name}`)
}

class IndexedDbStorage implements Storage {
  readonly #name: string
  #database: IDBDatabase | undefined
  #unlock: (() => Promise<void>) | undefined

  constructor(name: string) {
    this.#name = name
  }

  async open(): Promise<void> {
    if (!globalThis.indexedDB || !globalThis.navigator?.locks) {
      throw new Error(
        'indexedDbStorage needs IndexedDB and Web Locks, which pages have on HTTPS and localhost',
      )
    }
    this.#unlock = await lock(this.#name)
    try {
      const request = indexedDB.open(this.#name, 1)
      request.onupgradeneeded = () => request.result.createObjectStore(CHUNKS, { autoIncrement: true })
      this.#database = await resultOf(request)
    } catch (error) {
      await this.close()
      throw error
    }
  }

  async *read(): AsyncIterable<Uint8Array> {
    for (let range: IDBKeyRange | undefined; ; ) {
      const store = this.#begin('readonly').objectStore(CHUNKS)
      const [keys, chunks] = await Promise.all([
        resultOf(store.getAllKeys(range, CHUNKS_A_READ)),
        resultOf<Uint8Array[]>(store.getAll(range, CHUNKS_A_READ)),
      ])
      yield* chunks
      if (keys.length < CHUNKS_A_READ) return
      range = IDBKeyRange.lowerBound(keys.at(-1), true)
    }
  }

  append(bytes: Uint8Array): Promise<void> {
    return this.#write(bytes, false)
  }

  replace(bytes: Uint8Array): Promise<void> {
    return this.#write(bytes, true)
  }

  async close(): Promise<void> {
    const unlock = this.#unlock
    this.#database?.close()
    this.#database = this.#unlock = undefined
    await unlock?.()
  }

  #write(bytes: Uint8Array, clearFirst: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const transaction = this.#begin('readwrite')
      transaction.oncomplete = () => resolve()
      transaction.onabort = () => reject(transaction.error ?? new Error('The transaction was aborted'))
      try {
        const store = transaction.objectStore(CHUNKS)
        if (clearFirst) store.clear()
        // Copies, because a view would be stored with its whole buffer.
        for (let at = 0; at < bytes.length; at += CHUNK_SIZE) store.add(bytes.slice(at, at + CHUNK_SIZE))
      } catch (error) {
        reject(error)
        transaction.abort()
      }
    })
  }

  #begin(mode: IDBTransactionMode): IDBTransaction {
    if (!this.#database) throw new Error(`The database "${this.#name}" is not open`)
    return this.#database.transaction(CHUNKS, mode, { durability: 'strict' })
  }
}

function resultOf<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
}

/** Takes a Web Lock, which the browser takes back from a tab that closes. Gives its release. */
async function lock(name: string): Promise<() => Promise<void>> {
  // On a slow device the wait can run out with no other holder, so only the second answer is final.
  const release =
    (await requestLock(name, { signal: AbortSignal.timeout(LOCK_WAIT_MS) })) ??
    (await requestLock(name, { ifAvailable: true }))
  if (!release) throw new Error(`The store "${name}" is in use by another tab or engine`)
  return release
}

function requestLock(name: string, options: LockOptions): Promise<(() => Promise<void>) | undefined> {
  return new Promise((resolve, reject) => {
    const hold = (held: Lock | null) =>
      held === null
        ? resolve(undefined)
        : new Promise<void>((release) =>
            resolve(async () => {
              release()
              await released
            }),
          )
    const released: Promise<unknown> = navigator.locks
      .request(name, options, hold)
      .catch((error) => (options.signal?.aborted ? resolve(undefined) : reject(error)))
  })
}
