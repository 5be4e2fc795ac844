import type { RawConnectOptions } from 'redlet'
import type { WorkerRedlet } from 'redlet/browser'
import { button, h, messageOf, setText } from '../dom.ts'
import { icon } from '../pictures.ts'
import { type Guide, Session, type Statement, textOf } from '../shared.ts'
import { counted } from '../units.ts'
import { Editor } from './editor.ts'
import { Output } from './output.ts'

/** A wait this short is not worth a change of state on the screen. */
const PATIENCE_MS = 150
/** More commands than this scroll out of sight, and their errors with them. */
const LONG_PASTE = 20
const RUNS_LUA = /^(?:eval(?:sha)?|fcall)(?:_ro)?$/i
const ERROR_TYPE = '-'.charCodeAt(0)

export interface TerminalHost {
  engine: Promise<WorkerRedlet>
  guide: Promise<Guide>
  /** A command is about to go to the engine. */
  sending(terminal: Terminal, statement: Statement): void
  /** The last command in the queue has just gone. */
  sent(): void
  /** The engine has answered all that it can for now, so its data may have changed. */
  answered(terminal: Terminal): void
  remove(terminal: Terminal): void
}

interface Job {
  statement: Statement
  /** Called once the command is answered, dropped, or waiting for another connection. */
  settle(): void
}

/** One connection, with its prompt and its scrollback. */
export class Terminal {
  readonly element: HTMLElement
  readonly number: number
  readonly output: Output
  readonly editor: Editor
  readonly session: Session
  private readonly host: TerminalHost
  private readonly state = h('span', { class: 'state', role: 'status' })
  private readonly stop = button({ class: 'stop', hidden: true, onclick: () => this.interrupt() }, 'Stop')
  private guide: Guide | undefined
  private jobs: Job[] = []
  private current: Job | undefined
  private isBlocked = false
  /** The lines that have got an error reply since the queue was last empty. */
  private failures: number[] = []

  constructor(number: number, host: TerminalHost) {
    this.number = number
    this.host = host
    this.output = new Output(`Output of connection ${number}`)
    this.session = new Session(
      { connectRaw: (options) => this.connect(options) },
      {
        frame: (bytes, command) => {
          if (bytes[0] === ERROR_TYPE && this.current) this.failures.push(this.current.statement.line)
          this.output.frame(bytes, command)
        },
        took: (ms) => this.output.took(ms),
        waiting: () => this.waiting(),
        closed: () => {
          this.output.note('note', 'The connection was closed. The next command opens another.')
          this.showState()
        },
      },
    )
    this.editor = new Editor(number, {
      guide: () => this.guide,
      complete: async (line) => {
        const [engine, guide] = await Promise.all([host.engine, host.guide])
        return guide.complete(line, (options) => engine.inspectKeys({ ...options, db: this.session.db }))
      },
      submit: (statements) => void this.run(statements),
      refuse: (cause) => this.output.note('problem', `Nothing was run: ${cause}.`),
      interrupt: () => this.interrupt(),
      clear: () => this.output.clear(),
    })
    const close = {
      class: 'close',
      'aria-label': `Close connection ${number}`,
      onclick: () => host.remove(this),
    }
    this.element = h(
      'div',
      { class: 'terminal', role: 'group', 'aria-label': `Connection ${number}`, 'data-number': number },
      h(
        'div',
        { class: 'title' },
        h('span', { class: 'name' }, `Connection ${number}`),
        this.state,
        this.stop,
        number > 1 && button(close, icon('close')),
      ),
      this.output.element,
      this.editor.element,
    )
    this.output.element.addEventListener('click', (event) => {
      const isMouse = (event as PointerEvent).pointerType === 'mouse'
      if (isMouse && getSelection()?.isCollapsed) this.editor.focus()
    })
    host.guide.then(
      (guide) => {
        this.guide = guide
      },
      (error) => this.output.note('problem', `The engine could not start: ${messageOf(error)}`),
    )
    this.showState()
  }

  /** Resolves when all are answered, or when one waits for another connection. */
  run(statements: Statement[]): Promise<void> {
    return new Promise((resolve) => {
      for (const statement of statements) {
        this.jobs.push({ statement, settle: statement === statements.at(-1) ? resolve : () => {} })
      }
      if (statements.length === 0 || this.isBlocked) resolve()
      if (!this.current) void this.work()
    })
  }

  /** As Ctrl-C does: drops what has not run, and ends any wait, subscription or script. */
  interrupt(): void {
    if (!this.current && !this.session.listens) return
    this.close()
    this.output.note('note', 'Stopped. The next command opens a new connection.')
    this.showState()
    this.editor.focus()
  }

  close(): void {
    for (const job of this.jobs.splice(0)) job.settle()
    if (RUNS_LUA.test(this.currentName)) void this.killScript(/^fcall/i.test(this.currentName))
    this.session.disconnect()
  }

  private get currentName(): string {
    return textOf(this.current?.statement.argv[0] ?? new Uint8Array())
  }

  private async connect(options: RawConnectOptions) {
    const wire = await (await this.host.engine).connectRaw(options)
    const write = (bytes: Uint8Array) => {
      const took = wire.write(bytes)
      if (this.jobs.length === 0) this.host.sent()
      return took
    }
    return { write, close: wire.close }
  }

  /** A script outlives its connection, and would keep every other one out. */
  private async killScript(isFunction: boolean): Promise<void> {
    try {
      await (await this.host.engine).exec([isFunction ? 'FUNCTION' : 'SCRIPT', 'KILL'])
    } catch (error) {
      if (!messageOf(error).startsWith('UNKILLABLE')) return
      this.output.note('problem', 'The script has written, so it runs on. SHUTDOWN NOSAVE ends it.')
    }
  }

  private async work(): Promise<void> {
    const isLong = this.jobs.length > LONG_PASTE
    const timer = setTimeout(() => this.showState(), PATIENCE_MS)
    this.failures = []
    this.output.isRushed = isLong
    for (this.current = this.jobs.shift(); this.current; this.current = this.jobs.shift()) {
      try {
        await this.perform(this.current.statement)
      } catch (error) {
        this.output.note('problem', messageOf(error))
      }
      this.isBlocked = false
      if (this.jobs.length === 0) this.host.answered(this)
      this.current.settle()
    }
    clearTimeout(timer)
    this.output.isRushed = false
    if (isLong && this.failures.length > 0) {
      const errors = counted(this.failures.length, 'command')
      this.output.note('problem', `${errors} failed, starting at line ${this.failures[0]}.`)
    }
    this.showState()
  }

  private async perform(statement: Statement): Promise<void> {
    const [name, ...topic] = statement.argv.slice(0, 3).map((word) => textOf(word.subarray(0, 80)))
    if (/^clear$/i.test(name) && topic.length === 0) return this.output.clear()
    const isHelp = /^(?:help|\?)$/i.test(name)
    this.output.command(this.promptText(), statement, !isHelp)
    const guide = await this.host.guide
    if (isHelp) return this.output.note('help', guide.help(topic))
    this.host.sending(this, statement)
    await this.session.run(statement.argv)
  }

  private waiting(): void {
    // A long script is not waiting for anyone: it only takes its time.
    if (!this.guide?.mayBlock(this.currentName)) return
    this.isBlocked = true
    this.host.answered(this)
    for (const job of [this.current, ...this.jobs]) job?.settle()
    this.showState()
  }

  private promptText(): string {
    return `redlet${this.session.status}>`
  }

  private showState(): void {
    const busy = this.isBlocked ? 'blocked' : 'running'
    const state = this.current ? busy : this.session.listens ? 'listening' : ''
    setText(this.editor.prompt, this.promptText())
    setText(this.state, state)
    this.stop.hidden = state === ''
  }
}
