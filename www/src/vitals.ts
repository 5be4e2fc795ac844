import type { Stats } from 'redlet'
import { button, h, setText, svg } from './dom.ts'
import { icon } from './pictures.ts'
import { count, duration, size } from './units.ts'

const POINTS = 60
const POINT_MS = 500
const HEIGHT = 24
const JUMPS = { '1s': 'second', '10s': '10 seconds', '1m': 'minute', '1h': 'hour' }
const timeOfDay = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' })

/** One figure, and its last half minute. */
class Gauge {
  readonly element: HTMLElement
  private readonly figure = h('span', { class: 'figure' }, '0')
  private readonly aside = h('span', { class: 'aside' })
  private readonly line = svg('path', { class: 'trace' })
  private readonly area = svg('path', { class: 'area' })
  private points: number[] = []

  constructor(name: string) {
    const box = { viewBox: `0 0 ${POINTS - 1} ${HEIGHT}`, preserveAspectRatio: 'none', 'aria-hidden': 'true' }
    this.element = h(
      'div',
      { class: 'gauge', role: 'group', 'aria-label': name },
      h('span', { class: 'label' }, name),
      this.figure,
      this.aside,
      svg('svg', box, this.area, this.line),
    )
  }

  get peak(): number {
    return Math.max(...this.points)
  }

  /** A point keeps the highest value of its time, so that a brief one still shows. */
  plot(value: number, isNewPoint: boolean): void {
    if (this.points.length === 0) this.points = Array(POINTS).fill(value)
    if (isNewPoint) this.points = [...this.points.slice(1), value]
    else this.points[POINTS - 1] = Math.max(this.points[POINTS - 1], value)
    const scale = (HEIGHT - 2) / (this.peak * 1.15 || 1)
    const path = this.points.map((point, x) => `${x} ${(HEIGHT - 1 - point * scale).toFixed(1)}`).join('L')
    if (this.line.getAttribute('d') === `M${path}`) return
    this.line.setAttribute('d', `M${path}`)
    this.area.setAttribute('d', `M0 ${HEIGHT}L${path}V${HEIGHT}z`)
  }

  say(figure: string, aside: string | false): void {
    setText(this.figure, figure)
    setText(this.aside, aside || '')
  }
}

/** The engine's clock, with its controls, and the charts. */
export class Vitals {
  readonly element: HTMLElement
  private readonly time = h('span', { class: 'figure' }, '--:--:--')
  private readonly lead = h('span', { class: 'aside' })
  private readonly toggle: HTMLElement
  private readonly keys = new Gauge('Keys')
  private readonly memory = new Gauge('Memory')
  private readonly expired = new Gauge('Expired')
  private readonly frees = new Gauge('Pending frees')
  private pointAt = 0
  private isPaused = false

  /** `steer` takes `pause`, `resume` or a jump such as `+10s`. */
  constructor(steer: (move: string) => void) {
    this.toggle = button({ onclick: () => steer(this.isPaused ? 'resume' : 'pause') })
    const jumps = Object.entries(JUMPS).map(([jump, spoken]) =>
      button({ title: `Skip the next ${spoken}`, onclick: () => steer(`+${jump}`) }, `+${jump}`),
    )
    const clock = h(
      'div',
      { class: 'gauge clock', role: 'group', 'aria-label': 'Clock' },
      h('span', { class: 'label' }, 'Clock'),
      this.time,
      this.lead,
      h('div', { class: 'controls' }, this.toggle, ...jumps),
    )
    const charts = [this.keys, this.memory, this.expired, this.frees].map((gauge) => gauge.element)
    this.element = h('div', { class: 'gauges' }, clock, ...charts)
    this.setPaused(false)
  }

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused
    this.toggle.replaceChildren(icon(isPaused ? 'play' : 'pause'))
    this.toggle.ariaLabel = isPaused ? 'Resume the clock' : 'Pause the clock'
    this.toggle.classList.toggle('primary', isPaused)
  }

  show({ time, keys, usedMemory, maxMemory, expiredKeys, evictedKeys, pendingFrees }: Stats): void {
    const lead = time - Date.now()
    const drift = Math.abs(lead) < 900 ? '' : `${duration(Math.abs(lead))} ${lead > 0 ? 'ahead' : 'behind'}`
    setText(this.time, timeOfDay.format(time))
    setText(this.lead, this.isPaused ? 'paused' : drift)

    const isNewPoint = performance.now() - this.pointAt >= POINT_MS
    if (isNewPoint) this.pointAt = performance.now()
    const total = keys.reduce((sum, each) => sum + each)
    this.keys.plot(total, isNewPoint)
    this.keys.say(count(total), evictedKeys > 0 && `${count(evictedKeys)} evicted`)
    this.memory.plot(usedMemory, isNewPoint)
    this.memory.say(size(usedMemory), maxMemory > 0 && `of ${size(maxMemory)}`)
    this.expired.plot(expiredKeys, isNewPoint)
    this.expired.say(count(expiredKeys), false)
    this.frees.plot(pendingFrees, isNewPoint)
    this.frees.say(count(pendingFrees), this.frees.peak > 0 && `peak ${count(this.frees.peak)}`)
  }
}
