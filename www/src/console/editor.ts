import { button, h, setText } from '../dom.ts'
import { icon } from '../pictures.ts'
import { type Completion, type Guide, parseScript, ScriptError, type Statement } from '../shared.ts'
import { History } from './history.ts'

const MOST_SUGGESTIONS = 12
const NOTHING: Completion = { partial: '', candidates: [] }

export interface EditorHost {
  guide(): Guide | undefined
  complete(line: string): Promise<Completion>
  submit(statements: Statement[]): void
  refuse(cause: string): void
  interrupt(): void
  clear(): void
}

/** Where commands are typed: history, hints and completion. */
export class Editor {
  readonly element: HTMLElement
  readonly prompt = h('span', { class: 'prompt' })
  private readonly input: HTMLTextAreaElement
  /** An unseen copy of the text, which sizes the box and puts the hint after it. */
  private readonly mirror = h('span', { class: 'mirror' })
  private readonly hint = h('span', { class: 'hint' })
  private readonly summary = h('span', { class: 'summary' })
  private readonly suggestions = h('span', { class: 'suggestions' })
  private readonly history = new History()
  private readonly host: EditorHost
  /** The candidates that repeated Tabs go through. */
  private cycle: { start: string; candidates: string[]; next: number } | undefined
  /** The text for which there are suggestions on show. */
  private suggestedFor: string | undefined

  constructor(number: number, host: EditorHost) {
    this.host = host
    this.input = h('textarea', {
      rows: 1,
      'aria-label': `Command for connection ${number}`,
      'aria-describedby': `assist-${number}`,
      autocapitalize: 'off',
      autocomplete: 'off',
      autocorrect: 'off',
      spellcheck: 'false',
      enterkeyhint: 'go',
      oninput: () => this.changed(),
      onkeydown: (event: KeyboardEvent) => this.pressed(event) && event.preventDefault(),
    })
    const ghost = h('div', { class: 'ghost', 'aria-hidden': 'true' }, this.mirror, this.hint)
    this.element = h(
      'div',
      { class: 'editor' },
      h(
        'div',
        { class: 'line' },
        this.prompt,
        h('div', { class: 'field' }, ghost, this.input),
        button(
          { class: 'send', 'aria-label': 'Run', tabindex: -1, onclick: () => this.send() },
          icon('enter'),
        ),
      ),
      h('div', { class: 'assist', id: `assist-${number}` }, this.summary, this.suggestions),
    )
    this.changed()
  }

  focus(): void {
    this.input.focus()
  }

  private set(text: string): void {
    this.input.value = text
    this.changed()
  }

  /** True if the key has been dealt with. */
  private pressed(event: KeyboardEvent): boolean {
    const { value, selectionStart, selectionEnd } = this.input
    if (event.isComposing || event.altKey || event.metaKey || event.shiftKey) return false
    switch (event.ctrlKey ? `Ctrl+${event.key}` : event.key) {
      case 'Enter':
        return this.submit(true)
      case 'ArrowUp':
        return !value.slice(0, selectionStart).includes('\n') && this.recall(1)
      case 'ArrowDown':
        return !value.includes('\n', selectionEnd) && this.recall(-1)
      case 'Tab':
        // With no word to finish and none on offer, Tab moves on as it does everywhere else.
        if (selectionStart < value.length || !(/\S$/.test(value) || value === this.suggestedFor)) return false
        void this.completeWord()
        return true
      case 'Escape':
        this.set('')
        return true
      case 'Ctrl+l':
        this.host.clear()
        return true
      case 'Ctrl+c':
        if (selectionStart !== selectionEnd) return false
        this.set('')
        this.host.interrupt()
        return true
      default:
        return false
    }
  }

  private send(): void {
    this.submit(false)
    this.focus()
  }

  /** False if a quote is open and the text goes on in a new line. */
  private submit(mayContinue: boolean): boolean {
    const text = this.input.value
    try {
      this.host.submit(parseScript(text))
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error
      if (error.unfinished && mayContinue) return false
      this.host.refuse(text.includes('\n') ? error.message : error.message.replace('line 1: ', ''))
      return true
    }
    if (text.trim()) this.history.add(text.trim())
    this.set('')
    return true
  }

  private recall(steps: number): boolean {
    const text = this.history.move(steps, this.input.value)
    if (text !== undefined) this.set(text)
    return true
  }

  private changed(): void {
    const text = this.input.value
    const guide = this.host.guide()
    this.cycle = undefined
    this.mirror.textContent = text
    this.hint.textContent = text ? (guide?.hint(text) ?? '') : 'type a command'
    setText(this.summary, guide?.summary(text) ?? '')
    void this.suggest(text)
  }

  private async completion(text: string): Promise<Completion> {
    return text.trim() && !text.includes('\n') ? this.host.complete(text).catch(() => NOTHING) : NOTHING
  }

  private async suggest(text: string): Promise<void> {
    const { partial, candidates } = await this.completion(text)
    if (text !== this.input.value) return
    const start = text.slice(0, text.length - partial.length)
    const chip = (word: string) => {
      const onclick = () => {
        this.set(`${start}${word} `)
        this.focus()
      }
      return button({ tabindex: -1, onclick }, word.slice(0, 60))
    }
    const others = candidates.filter((word) => word !== partial)
    this.suggestedFor = others.length > 0 ? text : undefined
    this.suggestions.replaceChildren(...others.slice(0, MOST_SUGGESTIONS).map(chip))
  }

  private async completeWord(): Promise<void> {
    const text = this.input.value
    let { cycle } = this
    if (!cycle) {
      const { partial, candidates } = await this.completion(text)
      if (text !== this.input.value || candidates.length === 0) return
      const start = text.slice(0, text.length - partial.length)
      const shared = candidates.reduce(commonStart)
      if (candidates.length === 1) return this.set(`${start}${shared} `)
      if (shared.length > partial.length) return this.set(start + shared)
      cycle = { start, candidates, next: candidates[0] === partial ? 1 : 0 }
    }
    this.set(cycle.start + cycle.candidates[cycle.next++ % cycle.candidates.length])
    this.cycle = cycle
  }
}

function commonStart(a: string, b: string): string {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return a.slice(0, length)
}
