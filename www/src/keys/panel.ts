import type { KeyInfo, KeyPage, KeyPreview, Stats } from 'redlet'
import type { WorkerRedlet } from 'redlet/browser'
import { button, h, setText } from '../dom.ts'
import { ladybird } from '../pictures.ts'
import { count, counted } from '../units.ts'
import { Row } from './row.ts'

const PAGE_SIZE = 50
const MOST_ELEMENTS = 24
/** Up to this many keys, each shows its value unasked. */
const FEW_KEYS = 12

const collator = new Intl.Collator('en', { numeric: true })
const idOf = (key: KeyInfo['key']) => (typeof key === 'string' ? `${key} text` : `${key.join()} bytes`)

/** The live list of keys. It holds one page, however many there are. */
export class KeysPanel {
  readonly element: HTMLElement
  private readonly total = h('span', { class: 'total' })
  private readonly list = h('ul', { class: 'key-list' })
  private readonly databases = h('select', { 'aria-label': 'Database' })
  private readonly filter = h('input', {
    type: 'search',
    'aria-label': 'Filter keys',
    placeholder: 'Filter: text, or user:*',
    autocapitalize: 'off',
    spellcheck: 'false',
  })
  private readonly emptyText = h('p')
  private readonly sample: HTMLElement
  private readonly empty: HTMLElement
  private readonly previous = button({ onclick: () => this.turn(this.cursors.slice(0, -1)) }, 'Newer')
  private readonly next = button({ onclick: () => this.turn([...this.cursors, this.nextCursor]) }, 'Older')
  private readonly pageNumber = h('span')
  private readonly pager = h(
    'div',
    { class: 'pager', hidden: true },
    this.previous,
    this.pageNumber,
    this.next,
  )
  private readonly changed: () => void
  /** The rows that the user has opened or shut. */
  private readonly choices = new Map<string, boolean>()
  private rows = new Map<string, Row>()
  /** Where each page up to this one starts. Replaced whenever the view changes. */
  private cursors = [0]
  private nextCursor = 0
  private db = 0
  private isFew = true

  constructor(changed: () => void, addSample: () => void) {
    this.changed = changed
    this.filter.oninput = () => this.turn([0])
    this.databases.onchange = () => this.select(this.databases.selectedIndex)
    this.databases.append(h('option', {}, 'db 0'))
    this.sample = button({ onclick: addSample }, 'Add sample data')
    this.empty = h('div', { class: 'empty', hidden: true }, ladybird(0), this.emptyText, this.sample)
    this.element = h(
      'div',
      { class: 'panel' },
      h('div', { class: 'panel-head' }, h('h2', {}, 'Keys'), this.total),
      h('div', { class: 'filters' }, this.filter, this.databases),
      h('div', { class: 'scroller' }, this.list, this.empty),
      this.pager,
    )
  }

  select(db: number): void {
    this.db = db
    this.turn([0])
  }

  async refresh(engine: WorkerRedlet, stats: Stats): Promise<void> {
    const { cursors, db } = this
    const { keys, cursor } = await this.readPage(engine)
    this.isFew = stats.keys[db] <= FEW_KEYS
    const previews = await Promise.all(
      keys.map(({ key }) => this.isOpen(idOf(key)) && engine.inspectKey(key, { db, count: MOST_ELEMENTS })),
    )
    if (cursors !== this.cursors) return
    if (keys.length === 0 && cursors.length > 1) return this.turn([0])
    this.nextCursor = cursor
    this.showRows(keys, previews)
    this.showFrame(stats.keys, keys.length)
  }

  private turn(cursors: number[]): void {
    this.cursors = cursors
    this.changed()
  }

  private isOpen(id: string): boolean {
    return this.choices.get(id) ?? this.isFew
  }

  /** A slice at a time, so that commands get their turn during a search of a million keys. */
  private async readPage(engine: WorkerRedlet): Promise<KeyPage> {
    const { cursors, db } = this
    const text = this.filter.value
    const match = /[*?[]/.test(text) ? text : text ? `*${text}*` : '*'
    const keys: KeyInfo[] = []
    let cursor = cursors[cursors.length - 1]
    do {
      const page = await engine.inspectKeys({ db, match, cursor, count: PAGE_SIZE - keys.length })
      keys.push(...page.keys)
      cursor = page.cursor
    } while (cursor !== 0 && keys.length < PAGE_SIZE && cursors === this.cursors)
    return { cursor, keys: keys.sort((a, b) => collator.compare(idOf(a.key), idOf(b.key))) }
  }

  private showRows(keys: KeyInfo[], previews: (KeyPreview | null | false)[]): void {
    const rows = new Map<string, Row>()
    for (const [index, info] of keys.entries()) {
      const id = idOf(info.key)
      const toggle = () => {
        this.choices.set(id, !this.isOpen(id))
        this.changed()
      }
      const row = this.rows.get(id) ?? new Row(info.key, toggle)
      row.show(info, previews[index] || undefined)
      rows.set(id, row)
    }
    for (const [id, row] of this.rows) if (!rows.has(id)) row.element.remove()
    const added = [...rows].filter(([id]) => !this.rows.has(id))
    for (const [index, { element }] of [...rows.values()].entries()) {
      const there = this.list.children[index] ?? null
      if (there !== element) this.list.insertBefore(element, there)
    }
    if (added.length === 1) added[0][1].element.scrollIntoView({ block: 'nearest' })
    this.rows = rows
  }

  private showFrame(sizes: number[], shown: number): void {
    const { databases, db, cursors } = this
    for (const [index, keys] of sizes.entries()) {
      const option = databases.options[index] ?? databases.appendChild(h('option'))
      setText(option, keys > 0 && index !== db ? `db ${index} (${count(keys)})` : `db ${index}`)
    }
    if (databases.selectedIndex !== db) databases.selectedIndex = db
    setText(this.total, counted(sizes[db], 'key'))
    this.empty.hidden = shown > 0
    this.sample.hidden = sizes.some((keys) => keys > 0)
    setText(
      this.emptyText,
      sizes[db] > 0 ? 'No key matches the filter.' : 'Spotless. Keys show up here as you make them.',
    )
    this.pager.hidden = cursors.length === 1 && this.nextCursor === 0
    this.previous.disabled = cursors.length === 1
    this.next.disabled = this.nextCursor === 0
    setText(this.pageNumber, `Page ${cursors.length}`)
  }
}
