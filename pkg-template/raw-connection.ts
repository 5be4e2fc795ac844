import type { Client, Engine } from './engine.ts'
import { requireFunction } from './listeners.ts'
import { bytesOf } from './memory.ts'
import { RESUME } from './outbox.ts'
import { HeldOutput } from './storage/held-output.ts'
import type { RawConnection, RawConnectOptions } from './types.ts'

/** A long write goes in by slices of this many bytes or characters, so that its length costs no wasm memory. */
const SLICE = 256 << 10

type Chunk = ArrayBufferView | string

const lengthOf = (chunk: Chunk) => (typeof chunk === 'string' ? chunk.length : chunk?.byteLength)

function* slicesOf(chunk: Chunk): Generator<Chunk> {
  for (let start = 0, end = 0; start < lengthOf(chunk); start = end) {
    end = start + SLICE
    if (typeof chunk !== 'string') {
      yield bytesOf(chunk).subarray(start, end)
    } else {
      // Not between the halves of a surrogate pair.
      if ((chunk.codePointAt(end - 1) ?? 0) > 0xffff) end++
      yield chunk.slice(start, end)
    }
  }
}

/** Opens a client that speaks RESP bytes. */
export function connectRaw(engine: Engine, options: RawConnectOptions): RawConnection {
  requireFunction(options?.onData, 'onData')
  if (options.onClose !== undefined) requireFunction(options.onClose, 'onClose')
  let paused = false
  let hasBufferedInput = false
  let closedByCaller = false
  /** The long write that is going in, and what listeners have written meanwhile. */
  const chunks: Chunk[] = []

  function writeInSlices(chunk: Chunk): void {
    const isNested = chunks.length > 0
    chunks.push(isNested && typeof chunk !== 'string' ? Uint8Array.from(bytesOf(chunk)) : chunk)
    if (isNested) return
    try {
      for (const next of chunks)
        for (const slice of slicesOf(next)) if (client.open) engine.feed(client, slice)
    } catch (error) {
      // Part of a request may have gone in, so no later byte can be trusted.
      engine.disconnect(client)
      throw error
    } finally {
      chunks.length = 0
    }
  }

  function runBufferedInput(): void {
    if (paused || !hasBufferedInput || !client.open) return
    hasBufferedInput = false
    engine.feed(client, '')
  }

  function resumeInput(): void {
    hasBufferedInput = true
    runBufferedInput()
  }

  // Replies that may not be given leave the client out of step, so it is told why and dropped.
  const held =
    engine.persistence &&
    new HeldOutput(engine.persistence, (error) => {
      const line = `-MISCONF ${error.message.replace(/[^ -~]/g, '?')}\r\n`
      engine.disconnect(client, 'dropped')
      if (!closedByCaller) options.onData(Uint8Array.from(line, (letter) => letter.charCodeAt(0)))
    })

  const client: Client = {
    id: engine.connect('wire', options),
    open: true,
    receive(kind, payload) {
      if (closedByCaller) return
      const take = kind === RESUME ? resumeInput : () => options.onData(payload)
      if (held) held.give(take)
      else take()
    },
    end(reason) {
      const tell = () => options.onClose?.(reason)
      if (held) held.inTurn(tell)
      else tell()
    },
  }
  engine.attach(client)

  return {
    get closed() {
      return !client.open
    },
    write(bytes) {
      if (!client.open) return
      if (lengthOf(bytes) > (chunks.length > 0 ? 0 : SLICE)) writeInSlices(bytes)
      else engine.feed(client, bytes)
    },
    pause() {
      paused = true
    },
    resume() {
      paused = false
      runBufferedInput()
    },
    setBacklog(bytes) {
      if (!Number.isSafeInteger(bytes) || bytes < 0)
        throw new TypeError('The backlog must be a number of bytes')
      if (client.open) engine.setBacklog(client, bytes)
    },
    close() {
      closedByCaller = true
      engine.disconnect(client)
    },
  }
}
