import type { ServeOptions } from './serve.ts'

/** A mistake on the command line. */
export class UsageError extends Error {}

export interface ServeArguments {
  listen: ServeOptions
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

export function parseServeArguments(words: string[]): ServeArguments {
  const { port = '6379', bind = '127.0.0.1', unixsocket, ...config } = parseFlags(words)
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    throw new UsageError(`--port must be from 0 to 65535, not "${port}"`)
  }
  if (!/^\S+$/.test(bind)) throw new UsageError('--bind takes one address')
  const listen = unixsocket ? { path: unixsocket } : { port: Number(port), host: bind }
  return { listen, config }
}
