import type { KeyInfo, KeyPreview } from 'redlet'
import { button, h, setText } from '../dom.ts'
import { duration, size } from '../units.ts'
import { lengthOf, valueView, visible } from './value.ts'

const LONGEST_NAME = 120

/** One key in the list. It is changed in place, so that it keeps the focus while its TTL runs. */
export class Row {
  readonly element: HTMLElement
  private readonly type = h('span', { class: 'type' })
  private readonly facts = h('span', { class: 'facts' })
  private readonly ttl = h('span', { class: 'ttl' })
  private readonly value = h('div', { class: 'value' })
  private readonly head: HTMLElement
  private drawn = ''
  /** The TTL from which the fuse burns down. */
  private longestTtl = 0

  constructor(key: KeyInfo['key'], toggle: () => void) {
    const name = h('span', { class: 'key-name' }, visible(key, LONGEST_NAME))
    this.head = button({ class: 'head', onclick: toggle }, name, this.ttl, this.type, this.facts)
    this.element = h('li', { class: 'key' }, this.head, this.value)
  }

  /** With a preview, the row is open. */
  show(info: KeyInfo, preview: KeyPreview | undefined): void {
    const { type, encoding, bytes, ttl } = info
    this.element.dataset.type = type
    setText(this.type, type)
    setText(this.facts, `${lengthOf(info)} · ${encoding} · ${size(bytes)}`)
    setText(this.ttl, ttl === null ? '' : duration(ttl))
    this.longestTtl = ttl === null ? 0 : Math.max(this.longestTtl, ttl)
    this.ttl.style.setProperty('--left', String((ttl ?? 0) / (this.longestTtl || 1)))

    this.head.setAttribute('aria-expanded', String(preview !== undefined))
    const drawn = preview ? JSON.stringify([type, preview.length, preview.value]) : ''
    if (drawn === this.drawn) return
    this.drawn = drawn
    this.value.replaceChildren(preview ? h('div', {}, ...valueView(preview)) : '')
  }
}
