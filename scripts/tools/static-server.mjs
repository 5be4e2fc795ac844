import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'

const MEDIA_TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
}

/** Serves folders on loopback. `mounts` maps a URL prefix such as '/pkg/' to a folder; the first match wins. */
export async function serveFolders(mounts, { port = 0, mediaTypes = MEDIA_TYPES, headers = {} } = {}) {
  const server = createServer(async (request, response) => {
    try {
      // Parsing removes every `..`, and nothing is decoded afterwards, so a path stays in its folder.
      const path = new URL(request.url, 'http://localhost').pathname.replace(/\/$/, '/index.html')
      const [prefix, folder] = Object.entries(mounts).find(([prefix]) => path.startsWith(prefix))
      const body = await readFile(join(folder, path.slice(prefix.length)))
      const type = mediaTypes[extname(path)] ?? 'application/octet-stream'
      response.writeHead(200, { 'content-type': type, ...headers })
      response.end(body)
    } catch {
      response.writeHead(404).end('Not found')
    }
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close() {
      server.close()
      server.closeAllConnections()
    },
  }
}
