import { button, type Child, h, setText } from './dom.ts'
import { counted } from './units.ts'

/** Some chat programs and older servers cut a link that is longer. */
const SAFE_LINK_LENGTH = 8000

function open(title: string, ...content: Child[]): HTMLDialogElement {
  const heading = h('h2', { id: 'dialog-title' }, title)
  const dialog = h(
    'dialog',
    { 'aria-labelledby': heading.id },
    h('form', { method: 'dialog' }, heading, ...content),
  )
  dialog.addEventListener('close', () => dialog.remove())
  document.body.append(dialog)
  dialog.showModal()
  return dialog
}

const choices = (...buttons: Child[]) => h('div', { class: 'choices' }, ...buttons)

export function confirm(title: string, text: string, action: string): Promise<boolean> {
  const agree = h('button', { class: 'primary', value: 'yes' }, action)
  const dialog = open(title, h('p', {}, text), choices(h('button', {}, 'Cancel'), agree))
  return new Promise((resolve) =>
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes')),
  )
}

export function inform(title: string, text: string): void {
  open(title, h('p', {}, text), choices(h('button', { class: 'primary' }, 'Close')))
}

export function share(script: string): void {
  const commands = h('textarea', { rows: 9, spellcheck: 'false', autocapitalize: 'off', oninput: update })
  const link: HTMLInputElement = h('input', { readonly: true, onfocus: () => link.select() })
  const outcome = h('span', { class: 'outcome', role: 'status' })

  function update(): void {
    link.value = new URL(`#${new URLSearchParams({ run: commands.value })}`, location.href).href
    const { length } = link.value
    setText(outcome, length > SAFE_LINK_LENGTH ? `At ${counted(length, 'character')}, it may get cut.` : '')
  }

  async function copy(): Promise<void> {
    link.select()
    try {
      await navigator.clipboard.writeText(link.value)
      setText(outcome, 'Copied.')
    } catch {
      setText(outcome, 'The link is selected: copy it from there.')
    }
  }

  commands.value = script
  update()
  open(
    'Share these commands',
    h('p', {}, 'The link holds the commands themselves. Whoever opens it sees them run in a scratch engine.'),
    h('label', {}, 'Commands', commands),
    h('label', {}, 'Link', link),
    choices(outcome, h('button', {}, 'Close'), button({ class: 'primary', onclick: copy }, 'Copy link')),
  )
}
