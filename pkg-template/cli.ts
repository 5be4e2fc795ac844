import { parsePromptArguments, parseServeArguments, UsageError } from './cli-arguments.ts'
import { serverOptions } from './cli-storage.ts'
import { Redlet } from './index.ts'
import { runPrompt } from './prompt/terminal.ts'
import { serve } from './serve.ts'
import { listenForHttp } from './upstash/listen.ts'

const USAGE = `Usage: redlet [--raw | --no-raw] [--dir D] [--SETTING VALUE]... [< FILE]
       redlet serve [--port N] [--bind ADDRESS] [--unixsocket PATH] [--dir D] [--SETTING VALUE]...

The first form is a prompt like redis-cli's, which also runs a file of commands.
The second serves an engine to any Redis client.

  --raw, --no-raw    write bare values, or format them; by default, only for a terminal
  --port N           the TCP port; default 6379, and 0 picks a free one
  --bind ADDRESS     default 127.0.0.1; clients beyond loopback need --requirepass
  --unixsocket PATH  listen on a Unix socket instead of TCP
  --http-port N      also serve Upstash's REST protocol, on this port
  --token T          the token that REST requests must bear; default $REDLET_TOKEN
  --dir D            keep the data in this directory, starting from a dump.rdb found there
  --appendfsync WHEN always, everysec (the default) or no: when writes are made durable
  --SETTING VALUE    any setting, as redis-server takes it: --maxmemory 64mb`

async function runServer(words: string[]): Promise<void> {
  const { listen, http, config } = parseServeArguments(words)
  const db = await Redlet.create(await serverOptions(config))
  let rest: Awaited<ReturnType<typeof listenForHttp>> | undefined
  try {
    rest = http && (await listenForHttp(db, http))
    const server = await serve(db, listen)
    // Once only, so that a second signal ends the process at once.
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void server.close())
    console.log(`Ready to accept connections at ${server.url}`)
    if (rest) console.log(`Ready to accept REST requests at ${rest.url}`)
    if ((await server.stopped) === 'engine-failed') throw new Error('the engine crashed')
  } finally {
    await rest?.close()
    await db.close()
  }
}

async function openPrompt(words: string[]): Promise<void> {
  const { raw, config } = parsePromptArguments(words)
  const db = await Redlet.create(await serverOptions(config))
  try {
    process.exitCode = await runPrompt(db, raw)
  } finally {
    await db.close()
  }
}

async function main(words: string[]): Promise<void> {
  const [action, ...rest] = words
  if (action === 'help' || action === '-h' || words.includes('--help')) console.log(USAGE)
  else if (action === 'serve') await runServer(rest)
  else if (action === undefined || action.startsWith('--')) await openPrompt(words)
  else throw new UsageError(`unknown command "${action}". To run a file, use: redlet < FILE`)
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(`redlet: ${error instanceof Error ? error.message : error}`)
  if (error instanceof UsageError) console.error(`\n${USAGE}`)
  process.exitCode = error instanceof UsageError ? 2 : 1
})
