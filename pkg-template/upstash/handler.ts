import { errorNode, keyword, runOneOff, type Step } from '../one-off.ts'
import { REPLY_BARRIER, type Redlet } from '../redlet.ts'
import type { RespNode } from '../types.ts'
import { streamEvents } from './events.ts'
import {
  authorize,
  HttpError,
  parseCommand,
  parseCommands,
  pathWords,
  queryWords,
  readBody,
} from './request.ts'
import { type Format, formatOf, respondWithMany, respondWithOne } from './response.ts'

/** Who may use a handler, and how much they may send. */
export interface HandlerOptions {
  /** The secret that every request must bear. It gives all the rights of the default user. */
  token: string
  /** The largest request body, in bytes. Default 10 MiB. */
  maxBodySize?: number
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT']
const STREAMS = /^(P?SUBSCRIBE|MONITOR)$/
const BREAKS_A_TRANSACTION = /^(MULTI|EXEC|DISCARD|WATCH|RESET)$/

/**
 * Makes a `fetch` handler that serves an engine over Upstash's REST protocol.
 *
 * @example export default { fetch: createHandler(new Redlet(), { token }) }
 */
export function createHandler(db: Redlet, options: HandlerOptions): (request: Request) => Promise<Response> {
  if (typeof db?.connect !== 'function') throw new TypeError('createHandler takes a Redlet engine')
  const { token, maxBodySize = 10 * 2 ** 20 } = options ?? {}
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token)) {
    throw new TypeError('The option "token" is required: a secret of printable ASCII, with no spaces')
  }
  if (!Number.isSafeInteger(maxBodySize) || maxBodySize < 0) {
    throw new RangeError('The option "maxBodySize" must be a number of bytes')
  }

  return async (request) => {
    try {
      const url = new URL(request.url)
      authorize(request, url, token)
      if (!METHODS.includes(request.method)) throw new HttpError(405, `ERR use ${METHODS.join(', ')}`)
      return await route(db, request, url, await readBody(request, maxBodySize))
    } catch (error) {
      const known = error instanceof HttpError
      const message = known ? error.message : `ERR ${error instanceof Error ? error.message : error}`
      const response = respondWithOne(errorNode(message), 'json', known ? error.status : 500)
      if (response.status === 401) response.headers.set('www-authenticate', 'Bearer')
      if (response.status === 405) response.headers.set('allow', METHODS.join(', '))
      return response
    }
  }
}

async function route(db: Redlet, request: Request, url: URL, body: Uint8Array): Promise<Response> {
  const format = formatOf(request)
  const path = pathWords(url)
  const name = keyword(path[0])
  if (name === 'PIPELINE' && path.length === 1)
    return respondWithMany(await run(db, parseCommands(body)), format)
  if (name === 'MULTI-EXEC' && path.length === 1) return transact(db, parseCommands(body), format)
  if (STREAMS.test(name)) {
    // Nobody would read the stream, or ever cancel it.
    if (request.method === 'HEAD') throw new HttpError(400, 'ERR HEAD cannot open an event stream')
    return streamEvents(db, path, request.signal)
  }
  const step =
    path.length === 0 ? parseCommand(body) : [...path, ...(body.length ? [body] : []), ...queryWords(url)]
  const [reply] = await run(db, [step])
  return respondWithOne(reply as RespNode, format)
}

async function run(db: Redlet, steps: Step[]): Promise<RespNode[]> {
  const replies = runOneOff(db, steps, { upstash: true })
  await db[REPLY_BARRIER]()
  return replies
}

async function transact(db: Redlet, steps: Step[], format: Format): Promise<Response> {
  if (format === 'resp2') throw new HttpError(400, 'ERR a transaction is answered in JSON only')
  for (const step of steps) {
    const name = typeof step === 'string' ? '' : keyword(step[0])
    if (BREAKS_A_TRANSACTION.test(name))
      throw new HttpError(400, `ERR ${name} cannot be part of a transaction`)
  }
  const replies = await run(db, [['MULTI'], ...steps, ['EXEC']])
  const outcome = replies.at(-1) as RespNode
  if (outcome.type === 'array') return respondWithMany(outcome.value, format)
  // The first error says why, where EXEC says only that there was one.
  return respondWithOne(replies.find((reply) => reply.type === 'error') ?? outcome, format)
}
