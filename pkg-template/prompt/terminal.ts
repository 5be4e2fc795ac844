// The `redlet` prompt: typed commands in a terminal, or a file of them on standard input.
import { createInterface } from 'node:readline'
import { buffer } from 'node:stream/consumers'
import type { Redlet } from '../redlet.ts'
import { decodeScript } from './decode.ts'
import { formatRaw, formatReply } from './format.ts'
import { FrameReader, textOf } from './frames.ts'
import { Guide } from './guide.ts'
import { hasCopiedPrompt, parseScript, ScriptError, type Statement } from './script.ts'
import { Session, type SessionEvents } from './session.ts'

const { stdin, stdout } = process
const HISTORY_SIZE = 1000

/** `raw` writes bare values, as redis-cli does by default into a pipe. Resolves to the exit status. */
export async function runPrompt(db: Redlet, raw = !stdout.isTTY): Promise<number> {
  // The reader has had enough, as `head` soon does. The commands still run.
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
  const show = (frame: Uint8Array, command: string | undefined) => {
    if (raw) return stdout.write(formatRaw(frame, command))
    const texts = formatReply(frame, { command }).map(([, text]) => text)
    return stdout.write(`${texts.join('')}\n`)
  }
  return stdin.isTTY ? converse(db, show) : runFile(db, show)
}

/** Runs a statement, or answers it here if it is the prompt's own. False means that the user has left. */
async function perform({ argv }: Statement, session: Session, guide: () => Guide): Promise<boolean> {
  const name = textOf(argv[0]).toLowerCase()
  if (name === 'quit' || name === 'exit') return false
  if (name === 'help' || name === '?') stdout.write(`${guide().help(argv.slice(1).map(textOf))}\n`)
  else if (name === 'clear' && argv.length === 1) console.clear()
  else await session.run(argv)
  return true
}

async function runFile(db: Redlet, show: SessionEvents['frame']): Promise<number> {
  const statements = parseScript(decodeScript(await buffer(stdin)))
  let line = 0
  let status = 0
  let isOpen = true
  const complain = (cause: string) => {
    console.error(`redlet: line ${line}: ${cause}`)
    status = 1
  }
  const session = new Session(db, {
    frame(frame, command) {
      show(frame, command)
      const reader = new FrameReader(frame).next()
      if (reader.type === '-') complain(textOf(reader.payload))
    },
    closed(reason) {
      isOpen = false
      if (reason !== 'shutdown') complain('the connection was closed')
    },
  })
  // Node has nothing left to wait for only if a command waits with no timeout.
  const giveUp = () => {
    complain('this would wait for ever, as there is no other client. Give it a timeout')
    isOpen = false
    session.disconnect()
  }
  process.once('beforeExit', giveUp)
  for (const statement of statements) {
    line = statement.line
    if (!(await perform(statement, session, () => new Guide(db.commandDocs()))) || !isOpen) break
  }
  process.off('beforeExit', giveUp)
  session.disconnect()
  return status
}

async function converse(db: Redlet, show: SessionEvents['frame']): Promise<number> {
  const guide = new Guide(db.commandDocs())
  let unfinished = ''
  // A paste arrives a line at a time.
  let followsPrompt = false
  let isBusy = false
  const lines = createInterface({
    input: stdin,
    output: stdout,
    historySize: HISTORY_SIZE,
    completer(line: string, done: (error: null, result: [string[], string]) => void) {
      void guide
        .complete(line, (options) => db.inspectKeys({ ...options, db: session.db }))
        .then(({ partial, candidates }) => done(null, [candidates, partial]))
    },
  })
  let isReading = true
  const prompt = () => {
    lines.setPrompt(unfinished ? '   ...> ' : `redlet${session.status}> `)
    if (isReading) lines.prompt(true)
  }
  const session: Session = new Session(db, {
    frame(frame, command) {
      if (!isBusy) stdout.write('\n')
      show(frame, command)
      if (!isBusy) prompt()
    },
    waiting: () => stdout.write('Waiting for a reply. Ctrl-C gives up.\n'),
    closed(reason) {
      if (reason === 'dropped') stdout.write('The connection was closed. The next command opens another.\n')
      else lines.close()
    },
  })
  lines.once('close', () => {
    isReading = false
    // A command may still wait, and must not keep the data from being saved.
    process.once('beforeExit', () => session.disconnect())
  })
  lines.on('SIGINT', () => {
    if (isBusy || session.listens) session.disconnect()
    else if (!unfinished && !lines.line) return lines.close()
    unfinished = ''
    lines.write(null, { ctrl: true, name: 'e' })
    lines.write(null, { ctrl: true, name: 'u' })
    stdout.write('\n')
    if (!isBusy) prompt()
  })

  stdout.write('Redlet keeps this data in its own process. HELP shows the way, and Ctrl-D leaves.\n')
  prompt()
  for await (const line of lines) {
    const source = unfinished + line
    unfinished = ''
    isBusy = true
    try {
      for (const statement of parseScript(source, followsPrompt)) {
        followsPrompt = hasCopiedPrompt(source)
        if (!(await perform(statement, session, () => guide))) lines.close()
      }
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error
      if (error.unfinished) unfinished = `${source}\n`
      else stdout.write(`Invalid argument(s): ${error.message.replace(/^line 1: /, '')}\n`)
    }
    isBusy = false
    prompt()
  }
  session.disconnect()
  return 0
}
