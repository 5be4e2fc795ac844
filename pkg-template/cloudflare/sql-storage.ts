import type { Storage } from '../storage/storage.ts'
import type { ObjectStorage } from './platform.ts'

/** A row may hold 2 MB. */
const CHUNK = 2 ** 20

/**
 * An engine's bytes and its shard count, in an object's SQLite database. It has no `sync`, as the
 * platform holds back every response until the writes before it are durable.
 */
export class SqlStorage implements Storage {
  private readonly storage: ObjectStorage

  constructor(storage: ObjectStorage) {
    this.storage = storage
    try {
      storage.sql.exec(
        'CREATE TABLE IF NOT EXISTS redlet_chunks (position INTEGER PRIMARY KEY, bytes BLOB NOT NULL)',
      )
      storage.sql.exec('CREATE TABLE IF NOT EXISTS redlet_shards (count INTEGER NOT NULL)')
    } catch (cause) {
      throw new Error(
        `A RedletObject needs SQLite storage: list its class under "new_sqlite_classes" (${cause})`,
        {
          cause,
        },
      )
    }
  }

  shardCount(): number | undefined {
    const [row] = [...this.storage.sql.exec('SELECT count FROM redlet_shards')]
    return row?.count as number | undefined
  }

  setShardCount(count: number): void {
    this.storage.sql.exec('INSERT INTO redlet_shards VALUES (?)', count)
  }

  /** The platform runs one instance of an object at a time, so there is nothing to lock. */
  open(): void {}

  close(): void {}

  *read(): Iterable<Uint8Array> {
    for (const { bytes } of this.storage.sql.exec('SELECT bytes FROM redlet_chunks ORDER BY position')) {
      yield new Uint8Array(bytes as ArrayBuffer)
    }
  }

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += CHUNK) {
      this.storage.sql.exec('INSERT INTO redlet_chunks (bytes) VALUES (?)', bytes.subarray(at, at + CHUNK))
    }
  }

  replace(bytes: Uint8Array): void {
    this.storage.transactionSync(() => {
      this.storage.sql.exec('DELETE FROM redlet_chunks')
      this.append(bytes)
    })
  }
}
