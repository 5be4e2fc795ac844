// The little that we use of Cloudflare's API, so that the package needs none of its types or modules.

/** A `DurableObjectState`. */
export interface ObjectState {
  readonly storage: ObjectStorage
}

/** A `DurableObjectStorage` that is backed by SQLite. */
export interface ObjectStorage {
  readonly sql: { exec(query: string, ...bindings: unknown[]): Iterable<Record<string, unknown>> }
  transactionSync(action: () => void): void
  getAlarm(): Promise<number | null>
  setAlarm(time: number): Promise<void>
}

/** A `DurableObjectNamespace`. */
export interface ObjectNamespace {
  idFromName(name: string): unknown
  get(id: never): { fetch(url: string, init: { method: string; body: Uint8Array }): Promise<ObjectResponse> }
}

export interface ObjectResponse {
  readonly status: number
  text(): Promise<string>
  arrayBuffer(): Promise<ArrayBuffer>
}
