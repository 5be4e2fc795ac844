import { type Memory, OUTBOX_ADDRESS, OUTBOX_LENGTH } from './memory.ts'

/** Bytes for a wire client, or the reply to a direct client's parked command. */
export const REPLY = 0
/** A message, invalidation or MONITOR line for a direct client. */
export const PUSH = 1
/** The engine dropped the client. */
export const CLOSE = 2
/** A wire client has input left, and wants to be fed nothing. */
export const RESUME = 3
/** One atomic write, as RESP commands. */
export const EFFECT = 4
/** SHUTDOWN ran. */
export const SHUTDOWN = 5
/** Work for storage: a ticket in the client's place, and one byte that indexes `STORAGE_WORK`. */
export const SAVE = 6
/** A long effect comes in parts. */
const EFFECT_PART = 7
const LAST_EFFECT_PART = 8

/** `'settings'` says that CONFIG SET has run, and needs no answer. */
export const STORAGE_WORK = ['compact', 'flush', 'settings'] as const
export type StorageWork = (typeof STORAGE_WORK)[number]

/** A kind (one byte), a client and a length. */
const HEADER = 9

/** Hands `take` a copy of each frame in the outbox. It must not call into the engine. */
export function readOutbox(
  memory: Memory,
  take: (kind: number, client: number, payload: Uint8Array) => void,
): void {
  const { bytes, view } = memory
  let at = memory.word(OUTBOX_ADDRESS)
  const end = at + memory.word(OUTBOX_LENGTH)
  while (at < end) {
    const start = at + HEADER
    const next = start + view.getUint32(at + 5, true)
    take(view.getUint8(at), view.getUint32(at + 1, true), bytes.slice(start, next))
    at = next
  }
}

/** The frames that the engine handed over in the middle of a call. They come before the outbox's own. */
export class Overflow {
  frames: [kind: number, client: number, payload: Uint8Array][] = []
  effectParts: Uint8Array[] = []

  take(kind: number, client: number, bytes: Uint8Array): void {
    const { frames, effectParts } = this
    if (kind < EFFECT_PART) frames.push([kind, client >>> 0, bytes.slice()])
    else effectParts.push(bytes.slice())
    if (kind !== LAST_EFFECT_PART) return
    const effect = new Uint8Array(effectParts.reduce((length, part) => length + part.length, 0))
    let at = 0
    for (const part of effectParts.splice(0)) {
      effect.set(part, at)
      at += part.length
    }
    frames.push([EFFECT, 0, effect])
  }
}
