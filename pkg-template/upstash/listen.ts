// Joins the REST handler to Node's HTTP server, for `redlet serve --http-port`.

import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { ReadableStream as NodeStream } from 'node:stream/web'
import type { Redlet } from '../redlet.ts'
import { createHandler } from './handler.ts'

export interface HttpOptions {
  port: number
  host: string
  token: string
}

/** How long requests under way may take to finish once the server closes. */
const LINGER_MS = 1000

export async function listenForHttp(db: Redlet, { port, host, token }: HttpOptions) {
  const handler = createHandler(db, { token })
  const server = createServer({ noDelay: true }, (incoming, outgoing) => {
    exchange(handler, incoming, outgoing).catch(() => {
      // The client has gone, or sent what a Request cannot hold.
      if (outgoing.headersSent) outgoing.destroy()
      else outgoing.writeHead(400, { connection: 'close' }).end('{"error":"ERR bad request"}')
    })
  })
  server.listen({ port, host })
  await once(server, 'listening')
  server.on('error', (error) => console.error('Redlet: could not accept a client', error))
  const { address, port: bound } = server.address() as AddressInfo
  return {
    url: `http://${address.includes(':') ? `[${address}]` : address}:${bound}`,
    async close(): Promise<void> {
      const timer = setTimeout(() => server.closeAllConnections(), LINGER_MS)
      await new Promise((resolve) => server.close(resolve))
      clearTimeout(timer)
    },
  }
}

async function exchange(
  handler: (request: Request) => Promise<Response>,
  incoming: IncomingMessage,
  outgoing: ServerResponse,
): Promise<void> {
  // Not Readable.toWeb: cancelling that would destroy the socket before a refusal could be sent.
  const chunks = incoming[Symbol.asyncIterator]()
  const body = new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(value)
    },
  })
  const { method } = incoming
  const init = {
    method,
    headers: incoming.headers as Record<string, string>,
    body: method === 'GET' || method === 'HEAD' ? null : body,
    duplex: 'half',
  }
  const response = await handler(new Request(`http://localhost${incoming.url}`, init))
  const headers = Object.fromEntries(response.headers)
  if (headers['content-type'] === 'text/event-stream') {
    await pipeline(
      Readable.fromWeb(response.body as NodeStream),
      outgoing.writeHead(response.status, headers),
    )
  } else {
    const bytes = new Uint8Array(await response.arrayBuffer())
    outgoing.writeHead(response.status, { ...headers, 'content-length': bytes.length }).end(bytes)
  }
  // A client may not read the refusal of a body until it has sent it all.
  while (!(await chunks.next()).done);
}
