import type { Client, Engine } from './engine.ts'
import { requireFunction } from './listeners.ts'
import { RESUME } from './outbox.ts'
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

  const client: Client = {
    id: engine.connect('wire', options),
    open: true,
    receive(kind, payload) {
      if (kind === RESUME) {
        hasBufferedInput = true
        runBufferedInput()
      } else if (!closedByCaller) {
        options.onData(payload)
      }
    },
    end: (reason) => options.onClose?.(reason),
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
