import type { Client, Engine } from './engine.ts'
import { requireFunction } from './listeners.ts'
import { RESUME } from './outbox.ts'
import { HeldOutput } from './storage/held-output.ts'
import type { RawConnection, RawConnectOptions } from './types.ts'

/** Opens a client that speaks RESP bytes. */
export function connectRaw(engine: Engine, options: RawConnectOptions): RawConnection {
  requireFunction(options?.onData, 'onData')
  if (options.onClose !== undefined) requireFunction(options.onClose, 'onClose')
  let paused = false
  let hasBufferedInput = false
  let closedByCaller = false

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
      if (client.open) engine.feed(client, bytes)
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
