import { Redlet } from 'redlet'
import { Cache } from 'redlet/cache'
import { ShardedClient } from 'redlet/cloudflare'

export { RedletObject } from 'redlet/cloudflare'

interface Env {
  ORIGIN: string
  REQUESTS_A_MINUTE: number
  REDLET: DurableObjectNamespace
}

interface Page {
  type: string
  text: string
}

class OriginError extends Error {
  constructor(readonly status: number) {
    super(`The origin answered ${status}`)
  }
}

// Pages are kept in this isolate: a hit needs no network, and losing them costs only a reload.
const db = new Redlet({ config: { maxmemory: '32mb', 'maxmemory-policy': 'allkeys-lru' } })
const pages = new Cache<Page>(db, { ttl: 60_000, stale: 600_000 })

async function loadPage(origin: string, { pathname, search }: URL): Promise<Page> {
  const response = await fetch(Object.assign(new URL(origin), { pathname, search }))
  if (!response.ok) throw new OriginError(response.status)
  return { type: response.headers.get('content-type') ?? 'text/plain', text: await response.text() }
}

// Counters are kept in Durable Objects: every isolate must see the same count.
async function secondsToWait(env: Env, visitor: string): Promise<number> {
  const counters = new ShardedClient(env.REDLET, { shards: 4 })
  const key = `requests:${visitor}`
  const script = `
    local count = redis.call('INCR', KEYS[1])
    redis.call('EXPIRE', KEYS[1], 60, 'NX')
    return count > tonumber(ARGV[1]) and math.max(redis.call('TTL', KEYS[1]), 1) or 0`
  return (await counters.exec(['EVAL', script, 1, key, env.REQUESTS_A_MINUTE])) as number
}

export default {
  async fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> {
    if (request.method !== 'GET') return new Response('Use GET', { status: 405, headers: { allow: 'GET' } })
    const wait = await secondsToWait(env, request.headers.get('cf-connecting-ip') ?? 'unknown')
    if (wait > 0)
      return new Response('Too many requests', { status: 429, headers: { 'retry-after': `${wait}` } })

    const url = new URL(request.url)
    try {
      const page = await pages.getOrSet(url.pathname + url.search, () => loadPage(env.ORIGIN, url), {
        waitUntil: (load) => ctx.waitUntil(load),
      })
      return new Response(page.text, { headers: { 'content-type': page.type } })
    } catch (error) {
      if (!(error instanceof OriginError)) throw error
      return new Response(error.message, { status: error.status === 404 ? 404 : 502 })
    }
  },
}
