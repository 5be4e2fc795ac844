export { ShardedClient, type ShardedClientOptions, type ShardOptions } from './cloudflare/client.ts'
export { RedletObject, type RedletObjectOptions } from './cloudflare/object.ts'
