export { indexedDbStorage } from './storage/indexed-db-storage.ts'
export type { WorkerClock, WorkerConnection, WorkerOptions, WorkerRawConnection } from './worker/types.ts'
export { WorkerRedlet } from './worker/worker-redlet.ts'
