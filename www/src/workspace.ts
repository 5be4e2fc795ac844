import type { Stats } from 'redlet'
import type { WorkerRedlet } from 'redlet/browser'
import { isSecret } from './console/history.ts'
import { Terminal, type TerminalHost } from './console/terminal.ts'
import { button, byId, type Child, h, messageOf } from './dom.ts'
import { KeysPanel } from './keys/panel.ts'
import { SAMPLE } from './lessons/sample.ts'
import { icon } from './pictures.ts'
import { jumpMs, MOST_CONNECTIONS, parsePlay, Transcript } from './play.ts'
import { Guide } from './shared.ts'
import { showKeyCount } from './switcher.ts'
import { Vitals } from './vitals.ts'

const REFRESH_MS = 250
/** Looking takes at most about one part in this many of the worker's time. */
const REST_FACTOR = 5
const LONGEST_REST_MS = 1000

/** An engine and all that shows it: its connections, keys, clock and charts. */
export class Workspace {
  readonly engine: Promise<WorkerRedlet>
  readonly transcript = new Transcript()
  /** Hears of every command and every move of the clock. */
  onChange = () => {}
  private readonly terminals = new Map<number, Terminal>()
  private readonly keys = new KeysPanel(
    () => this.refresh(),
    () => void this.play(SAMPLE),
  )
  private readonly vitals = new Vitals((move) => void this.steer(move).catch((error) => this.report(error)))
  private readonly grid = h('div', { class: 'terminals' })
  private readonly status = h('p', { class: 'status', role: 'status' })
  private readonly wire: HTMLInputElement = h('input', {
    type: 'checkbox',
    onchange: () => this.showWire(this.wire.checked),
  })
  private readonly adder = button({ onclick: () => this.addTerminal() }, icon('plus'), 'Connection')
  private readonly bench: HTMLElement
  private readonly host: TerminalHost
  private timer: ReturnType<typeof setTimeout> | undefined
  private isLooking = false
  private isStale = false
  private isClosed = false

  constructor(engine: Promise<WorkerRedlet>) {
    this.engine = engine
    const selected = new WeakMap<Terminal, number>()
    this.host = {
      engine,
      guide: engine.then(async (db) => new Guide(await db.commandDocs())),
      sending: ({ number }, { text }) => isSecret(text) || this.transcript.command(number, text),
      // Right behind the command, or the charts could miss what lasts less than a look.
      sent: () => void this.measure().catch(() => {}),
      answered: (terminal) => {
        const { db } = terminal.session
        if (db !== (selected.get(terminal) ?? 0)) this.keys.select(db)
        selected.set(terminal, db)
        this.refresh()
        this.onChange()
      },
      remove: (terminal) => this.removeTerminal(terminal),
    }
    const wire = h('label', { class: 'switch' }, this.wire, 'RESP bytes')
    this.bench = h('div', {}, h('div', { class: 'toolbar' }, this.status, wire, this.adder), this.grid)
    this.terminal(1)
  }

  /** Puts this workspace on the page, in place of any other. */
  show(): void {
    byId('bench').replaceChildren(this.bench)
    byId('keys').replaceChildren(this.keys.element)
    byId('vitals').replaceChildren(this.vitals.element)
    this.refresh()
  }

  /** Says where the data is kept. */
  setStatus(kind: 'saved' | 'saving' | 'scratch' | 'warning', ...content: Child[]): void {
    const next = h('span', {}, ...content)
    this.status.dataset.kind = kind
    if (next.textContent !== this.status.textContent) this.status.replaceChildren(next)
  }

  /** The terminal with this number, opened if need be. */
  terminal(number: number): Terminal {
    const terminal = this.terminals.get(number) ?? new Terminal(number, this.host)
    if (!this.terminals.has(number)) {
      const after = [...this.terminals.keys()].sort().find((other) => other > number)
      this.grid.insertBefore(terminal.element, this.terminals.get(after ?? 0)?.element ?? null)
      this.terminals.set(number, terminal)
      this.adder.disabled = this.terminals.size === MOST_CONNECTIONS
    }
    return terminal
  }

  showWire(isShown: boolean): void {
    this.wire.checked = isShown
    this.grid.classList.toggle('shows-wire', isShown)
    for (const { output } of this.terminals.values()) output.follow()
  }

  showBriefTimes(): void {
    this.grid.classList.add('shows-times')
  }

  /** Runs a script of the kind that play.ts reads. */
  async play(script: string): Promise<void> {
    try {
      for (const action of parsePlay(script)) {
        if (this.isClosed) return
        if ('clock' in action) await this.steer(action.clock)
        else await this.terminal(action.connection).run([action.statement])
      }
    } catch (error) {
      this.report(error)
    }
  }

  report(error: unknown): void {
    this.terminal(1).output.note('problem', messageOf(error))
  }

  /** Stops the engine at once, whatever it is doing. */
  async close(): Promise<void> {
    this.isClosed = true
    this.onChange = () => {}
    for (const terminal of this.terminals.values()) terminal.close()
    await this.engine.then(
      (db) => db.terminate(),
      () => {},
    )
  }

  private addTerminal(): void {
    let number = 1
    while (this.terminals.has(number)) number++
    this.terminal(number).editor.focus()
  }

  private removeTerminal(terminal: Terminal): void {
    terminal.close()
    terminal.element.remove()
    this.terminals.delete(terminal.number)
    this.adder.disabled = false
    this.terminal(1).editor.focus()
  }

  private async steer(move: string): Promise<void> {
    const { clock } = await this.engine
    this.transcript.clock(move)
    if (move === 'pause' || move === 'resume') {
      this.vitals.setPaused(move === 'pause')
      await clock[move]()
    } else {
      await clock.advance(jumpMs(move))
    }
    this.refresh()
    this.onChange()
  }

  /** Looks at the engine now, or as soon as the look that is under way has ended. */
  private refresh(): void {
    clearTimeout(this.timer)
    this.isStale = this.isLooking
    if (this.isLooking || this.isClosed || !this.bench.isConnected) return
    this.isLooking = true
    const start = performance.now()
    this.look().then(
      () => {
        this.isLooking = false
        const rest = Math.min((performance.now() - start) * REST_FACTOR, LONGEST_REST_MS)
        this.timer = setTimeout(() => this.refresh(), this.isStale ? 0 : Math.max(rest, REFRESH_MS))
      },
      (error) => this.isClosed || this.setStatus('warning', `The engine has stopped: ${messageOf(error)}`),
    )
  }

  private async look(): Promise<void> {
    const db = await this.engine
    // No frames are drawn in a hidden tab, so it stops here.
    await new Promise(requestAnimationFrame)
    await this.keys.refresh(db, await this.measure())
  }

  private async measure(): Promise<Stats> {
    const stats = await (await this.engine).stats()
    this.vitals.show(stats)
    if (this.bench.isConnected) showKeyCount(stats.keys.reduce((sum, keys) => sum + keys))
    return stats
  }
}
