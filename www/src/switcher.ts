// The buttons that choose a panel, where the screen has no room for them all.
import { button, byId, h, setText } from './dom.ts'

const short = new Intl.NumberFormat('en', { notation: 'compact' })
const keyCount = h('span', { class: 'count', 'aria-hidden': 'true' })
const buttons = Object.entries({ learn: 'Learn', keys: 'Keys', vitals: 'Clock' }).map(([panel, label]) =>
  button({ value: panel, onclick: () => showPanel(panel) }, label, panel === 'keys' && keyCount),
)

export function addSwitcher(): void {
  byId('switcher').append(...buttons)
}

export function showPanel(panel: string): void {
  document.body.dataset.panel = panel
  for (const each of buttons) each.ariaPressed = String(each.value === panel)
}

export function showKeyCount(keys: number): void {
  setText(keyCount, keys > 0 ? short.format(keys) : '')
}
