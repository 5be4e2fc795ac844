import type { ServeOptions } from './serve.ts'
import type { HttpOptions } from './upstash/listen.ts'

/** A mistake on the command line. */
export class UsageError extends Error {}

export interface ServeArguments {
  listen: ServeOptions
  http: HttpOptions | undefined
  config: Record<string, string>
}

/** Reads flags as redis-server does: the words up to the next `--flag` make one value. */
function parseFlags(words: string[]): Record<string, string> {
  const flags = new Map<string, string[]>()
  let values: string[] | undefined
  for (const word of words) {
    const flag = /^--([^=]+)(?:=(.*))?$/s.exec(word)
    if (flag) {
      values = flag[2] === undefined ? [] : [flag[2]]
      flags.set((flag[1] as string).toLowerCase(), values)
    } else if (values) {
      values.push(word)
    } else {
      throw new UsageError(`expected a --flag, not "${word}"`)
    }
  }
  return Object.fromEntries(
    Array.from(flags, ([name, given]) => {
      if (given.length === 0) throw new UsageError(`--${name} needs a value`)
      return [name, given.join(' ')]
    }),
  )
}

function checkPort(flag: string, port: string): void {
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    throw new UsageError(`${flag} must be from 0 to 65535, not "${port}"`)
  }
}

function httpOptions(
  port: string | undefined,
  host: string,
  flag: string | undefined,
): HttpOptions | undefined {
  if (port === undefined) {
    if (flag !== undefined) throw new UsageError('--token needs --http-port')
    return undefined
  }
  checkPort('--http-port', port)
  const token = flag ?? process.env.REDLET_TOKEN
  if (!token) throw new UsageError('--http-port needs --token, or the variable REDLET_TOKEN')
  return { port: Number(port), host, token }
}

export function parseServeArguments(words: string[]): ServeArguments {
  const {
    port = '6379',
    bind = '127.0.0.1',
    unixsocket,
    'http-port': httpPort,
    token,
    ...config
  } = parseFlags(words)
  checkPort('--port', port)
  if (!/^\S+$/.test(bind)) throw new UsageError('--bind takes one address')
  const listen = unixsocket ? { path: unixsocket } : { port: Number(port), host: bind }
  return { listen, http: httpOptions(httpPort, bind, token), config }
}

export function parsePromptArguments(words: string[]): { raw?: boolean; config: Record<string, string> } {
  const isFormat = (word: string) => word === '--raw' || word === '--no-raw'
  const config = parseFlags(words.filter((word) => !isFormat(word)))
  if (['port', 'bind', 'unixsocket'].some((name) => name in config)) {
    throw new UsageError('the prompt has an engine of its own and no socket. To listen, use: redlet serve')
  }
  const format = words.findLast(isFormat)
  return { raw: format === undefined ? undefined : format === '--raw', config }
}
