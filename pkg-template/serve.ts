import { once } from 'node:events'
import { createServer, type Socket } from 'node:net'
import type { Redlet } from './redlet.ts'
import type { CloseReason, RawConnection } from './types.ts'

/** Where to listen. */
export interface ServeOptions {
  /** The TCP port. Default 0, which picks a free one. */
  port?: number
  /** The address. Default `127.0.0.1`. Clients beyond loopback are refused until a password is set. */
  host?: string
  /** A Unix socket to listen on instead of TCP. */
  path?: string
}

/** A listening server. */
export interface Server {
  /** The TCP port; 0 on a Unix socket. */
  readonly port: number
  /** `redis://host:port`, or `unix://path`. */
  readonly url: string
  /** Resolves when the server has stopped, with why: `close`, `SHUTDOWN`, or the engine's end. */
  readonly stopped: Promise<CloseReason>
  /** Stops listening and ends its connections. The engine lives on. */
  close(): Promise<void>
}

/** How long an ended connection may take to read its last replies. */
const LINGER_MS = 1000

const DENIED =
  '-DENIED Redlet accepts clients from outside loopback only when a password is set. ' +
  'Start it with --requirepass, or run CONFIG SET requirepass from this machine.\r\n'

/** Serves an engine over TCP or a Unix socket, to any Redis client. */
export async function serve(db: Redlet, options: ServeOptions = {}): Promise<Server> {
  if (typeof db?.connectRaw !== 'function') throw new TypeError('serve takes a Redlet engine')
  const { port = 0, host = '127.0.0.1', path } = options
  const sockets = new Set<Socket>()
  let stopReason: CloseReason | undefined

  function stop(reason: CloseReason): void {
    if (stopReason) return
    stopReason = reason
    listener.close()
    for (const socket of sockets) hangUp(socket)
  }

  // Half open, because a client that has finished sending may be owed replies that wait for storage.
  const listener = createServer({ noDelay: true, keepAlive: true, allowHalfOpen: true }, (socket) => {
    sockets.add(socket)
    socket.on('close', () => sockets.delete(socket))
    // A reset is only a disconnect, and 'close' follows.
    socket.on('error', () => {})
    try {
      if (path === undefined && !isLoopback(socket.remoteAddress) && !needsPassword(db)) {
        hangUp(socket, DENIED)
      } else {
        bridge(db, socket, path, stop)
      }
    } catch (error) {
      hangUp(socket, errorLine(error))
    }
  })
  listener.listen(path === undefined ? { port, host } : { path })
  await once(listener, 'listening')
  // Failing to accept one client, as when file descriptors run out, must not end the process.
  listener.on('error', (error) => console.error('Redlet: could not accept a client', error))

  const stopped = new Promise<CloseReason>((resolve) => {
    listener.on('close', () => resolve(stopReason ?? 'closed'))
  })
  const bound = listener.address()
  const tcp = typeof bound === 'object' ? bound : null
  return {
    port: tcp?.port ?? 0,
    url: tcp ? `redis://${endpoint(tcp.address, tcp.port)}` : `unix://${path}`,
    stopped,
    async close() {
      stop('closed')
      await stopped
    },
  }
}

/** Joins a socket to a new client of the engine. */
function bridge(
  db: Redlet,
  socket: Socket,
  path: string | undefined,
  stopServer: (reason: CloseReason) => void,
): void {
  const wire: RawConnection = db.connectRaw({
    address: endpoint(path ?? socket.remoteAddress, socket.remotePort),
    localAddress: endpoint(path ?? socket.localAddress, socket.localPort),
    onData(bytes) {
      if (!socket.writable) return
      if (!socket.write(bytes)) {
        wire.pause()
        socket.pause()
      }
      if (socket.writableNeedDrain) wire.setBacklog(socket.writableLength)
    },
    onClose(reason) {
      hangUp(socket)
      if (reason !== 'closed' && reason !== 'dropped') stopServer(reason)
    },
  })

  function guarded(action: () => void): void {
    try {
      action()
    } catch (error) {
      hangUp(socket, errorLine(error))
    }
  }

  socket.on('data', (chunk) => {
    if (socket.writable) guarded(() => wire.write(chunk))
  })
  socket.on('drain', () => {
    guarded(() => wire.setBacklog(0))
    guarded(wire.resume)
    if (!socket.writableNeedDrain) socket.resume()
  })
  socket.on('end', () => guarded(wire.close))
  socket.on('close', () => guarded(wire.close))
}

/** Closes a socket once its output has left, or once its peer has stopped reading for a while. */
function hangUp(socket: Socket, lastWords = ''): void {
  if (!socket.writable) return
  socket.setTimeout(LINGER_MS, () => socket.destroy())
  socket.end(lastWords, () => socket.destroy())
}

function errorLine(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error)
  return `-${/^[A-Z]{3,} /.test(message) ? '' : 'ERR '}${message.replace(/[\r\n]/g, ' ')}\r\n`
}

function endpoint(address = '?', port = 0): string {
  return address.includes(':') ? `[${address}]:${port}` : `${address}:${port}`
}

function isLoopback(address = ''): boolean {
  return address === '::1' || /^(::ffff:)?127\./.test(address)
}

/** Tries what a stranger would, which covers `requirepass` and ACL rules alike. */
function needsPassword(db: Redlet): boolean {
  const stranger = db.connect()
  try {
    const reply = stranger.exec(['PING'], { as: 'resp' })
    return reply.type === 'error' && reply.value.startsWith('NOAUTH')
  } finally {
    stranger.close()
  }
}
