import type { Engine } from '../engine.ts'
import { ChunkReader } from './chunks.ts'
import { LayoutReader } from './layout.ts'
import type { Storage } from './storage.ts'

export const messageOf = (error: unknown): string =>
  (error as Error)?.message || (error as Error)?.name || String(error)

/** Loads what an open storage holds, and gives the reader at its end; or nothing, if the store is new. */
export async function load(engine: Engine, storage: Storage): Promise<LayoutReader | undefined> {
  const input = new ChunkReader(storage.read())
  const reader = new LayoutReader(input)
  try {
    // A key whose time has passed may be given more further on in the log.
    engine.setReplaying(true)
    const snapshot = await reader.snapshot()
    if (snapshot) {
      apply(reader.start, () => engine.loadSnapshot(snapshot))
      for (let record = await reader.record(); record; record = await reader.record()) {
        const commands = record
        apply(reader.start, () => engine.replay(commands))
      }
    }
    engine.setReplaying(false)
    return snapshot && reader
  } finally {
    await input.close()
  }
}

function apply(offset: number, action: () => void): void {
  try {
    action()
  } catch (cause) {
    throw new Error(
      `The store cannot be loaded at byte ${offset}: ${messageOf(cause)}. It was left as it is`,
      { cause },
    )
  }
}
