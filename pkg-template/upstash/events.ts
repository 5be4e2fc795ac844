// SUBSCRIBE, PSUBSCRIBE and MONITOR as server-sent events.

import type { Redlet } from '../redlet.ts'
import { ReplyReader } from '../reply.ts'
import { encodeCommands, joinBytes, type Word } from '../resp-writer.ts'
import type { RespNode } from '../types.ts'
import { waitAtMost } from '../wait.ts'
import { HttpError } from './request.ts'
import { lossyText, respond } from './response.ts'

/** Proxies drop a response that stays silent. */
const HEARTBEAT_MS = 15_000

function eventText({ type, value }: RespNode): string {
  if (type === 'array') return value.map(eventText).join(',')
  if (type === 'bulk') return lossyText(value)
  return value === 'OK' ? '"OK"' : String(value)
}

/**
 * Output waits here until the response's reader asks for it. In a Worker, that keeps the request
 * that publishes away from the stream of the one that listens.
 */
export async function streamEvents(db: Redlet, command: Word[], signal: AbortSignal): Promise<Response> {
  let queue: Uint8Array[] = []
  let queuedBytes = 0
  let refusal: string | undefined
  let ended = false
  let cancelled = false
  let wake = () => {}

  const wire = db.connectRaw({
    trusted: true,
    onData(bytes) {
      for (const reader = new ReplyReader(bytes); reader.at < bytes.length; ) {
        const reply = reader.read('resp') as RespNode
        if (reply.type === 'error') refusal = reply.value
        const event = joinBytes([`data: ${eventText(reply).replace(/\r\n?|\n/g, '\ndata: ')}\n\n`])
        queue.push(event)
        queuedBytes += event.length
      }
      wire.setBacklog(queuedBytes)
      wake()
    },
    onClose(reason) {
      if (reason === 'dropped') queue = []
      ended = true
      signal.removeEventListener('abort', wire.close)
      wake()
    },
  })

  async function nextOutput(): Promise<void> {
    if (queue.length > 0 || ended) return
    await waitAtMost(HEARTBEAT_MS, (callback) => {
      wake = callback
    })
  }

  signal.addEventListener('abort', wire.close)
  wire.write(encodeCommands([command]))
  if (signal.aborted) wire.close()
  await nextOutput()
  if (refusal !== undefined) {
    wire.close()
    throw new HttpError(400, refusal)
  }

  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      await nextOutput()
      if (cancelled) return
      if (queue.length === 0 && ended) return controller.close()
      controller.enqueue(joinBytes(queue.length > 0 ? queue.splice(0) : [':\n\n']))
      queuedBytes = 0
      wire.setBacklog(0)
    },
    cancel() {
      cancelled = true
      wire.close()
    },
  }
  return respond(new ReadableStream(source, { highWaterMark: 0 }), 'text/event-stream')
}
