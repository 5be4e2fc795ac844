import { type Child, h } from '../dom.ts'
import { encodeRequest, escapeBytes, formatReply, type Statement } from '../shared.ts'
import { count, size } from '../units.ts'

const MOST_ENTRIES = 400
/** A flood of messages is drawn only this far in one frame, from its end. */
const MOST_WAITING = 200
const RUSHED_DRAW_MS = 300
const MOST_CHARACTERS = 12_000
const MOST_WIRE_BYTES = 600
/** A shorter time says more about the browser's timer and compiler than about the command. */
const SHOWN_FROM_MS = 3
/** Up to here, a time shows only in a lesson about time. */
const BRIEF_MS = 500

/** A connection's scrollback. */
export class Output {
  readonly element: HTMLElement
  /** During a long paste, drawing every frame would take the time that the commands need. */
  isRushed = false
  private waiting: (() => HTMLElement)[] = []
  private skipped = 0
  private elapsed: HTMLElement | undefined
  private followsEnd = true

  constructor(label: string) {
    this.element = h('div', { class: 'output', role: 'log', 'aria-label': label, tabindex: 0 })
    const { element } = this
    const shapeNow = () => `${element.clientWidth} ${element.clientHeight}`
    let shape = ''
    element.addEventListener('scroll', () => {
      // A change of shape also scrolls, before the observer hears of it.
      if (shape !== shapeNow()) return
      this.followsEnd = element.scrollHeight - element.scrollTop - element.clientHeight < 40
    })
    new ResizeObserver(() => {
      shape = shapeNow()
      this.follow()
    }).observe(element)
  }

  command(prompt: string, { text, argv }: Statement, isSent: boolean): void {
    const elapsed = h('span', { class: 'elapsed', title: 'Time in the engine' })
    this.elapsed = elapsed
    this.followsEnd = true
    const shown = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text
    this.add(() =>
      h(
        'div',
        { class: 'entry command' },
        elapsed,
        h('pre', {}, h('span', { class: 'prompt' }, `${prompt} `), shown),
        isSent && wire('sent', encodeRequest(argv)),
      ),
    )
  }

  /** Says how long the engine spent on the last command. */
  took(ms: number): void {
    if (ms < SHOWN_FROM_MS) return
    this.elapsed?.append(`${count(Math.round(ms))} ms`)
    this.elapsed?.classList.toggle('brief', ms < BRIEF_MS)
  }

  /** A reply to `command`, or else a message. */
  frame(bytes: Uint8Array, command: string | undefined): void {
    this.add(() => {
      const spans = formatReply(bytes, { command, limit: MOST_CHARACTERS })
      return h(
        'div',
        { class: `entry ${command === undefined ? 'message' : 'reply'}` },
        wire('received', bytes),
        h('pre', {}, ...spans.map(([tone, text]) => h('span', { class: tone }, text))),
      )
    })
  }

  note(kind: 'note' | 'problem' | 'help' | 'welcome', ...content: Child[]): void {
    this.add(() => h('div', { class: `entry ${kind}` }, ...content))
  }

  clear(): void {
    this.waiting = []
    this.skipped = 0
    this.element.replaceChildren()
  }

  follow(): void {
    if (this.followsEnd) this.element.scrollTop = this.element.scrollHeight
  }

  private add(draw: () => HTMLElement): void {
    if (this.waiting.length === 0) {
      if (this.isRushed) setTimeout(() => this.draw(), RUSHED_DRAW_MS)
      else requestAnimationFrame(() => this.draw())
    }
    if (this.waiting.push(draw) <= MOST_WAITING) return
    this.waiting.shift()
    this.skipped++
  }

  private draw(): void {
    const { element, skipped } = this
    if (skipped > 0) {
      element.append(h('div', { class: 'entry note' }, `${count(skipped)} more came too fast to show.`))
    }
    element.append(...this.waiting.map((draw) => draw()))
    this.waiting = []
    this.skipped = 0
    while (element.childElementCount > MOST_ENTRIES) element.firstElementChild?.remove()
    this.follow()
  }
}

function wire(direction: 'sent' | 'received', bytes: Uint8Array): HTMLElement {
  const text = escapeBytes(bytes.subarray(0, MOST_WIRE_BYTES))
  return h(
    'pre',
    { class: 'wire' },
    h('span', { class: 'direction' }, direction),
    ...text.split(/(\\r\\n)/).map((part, index) => (index % 2 ? h('span', { class: 'crlf' }, part) : part)),
    bytes.length > MOST_WIRE_BYTES && `… ${size(bytes.length)} in all`,
  )
}
