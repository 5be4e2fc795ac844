// The buttons in the masthead.
import { confirm, inform, share } from './dialogs.ts'
import { button, byId, h, messageOf } from './dom.ts'
import { checkSnapshot } from './engines.ts'
import { type Icon, icon } from './pictures.ts'
import { recall, remember } from './preferences.ts'
import type { Workspace } from './workspace.ts'

export interface Stage {
  current(): Workspace
  /** Gives the current workspace a new engine, which is empty or starts from `snapshot`. */
  replace(snapshot?: Uint8Array): Promise<void>
}

const DOWNLOAD_GRACE_MS = 60_000

export function addActions(stage: Stage): void {
  const picker = h('input', { type: 'file', accept: '.rdb', hidden: true, onchange: importFile })

  async function importFile(): Promise<void> {
    const [file] = picker.files ?? []
    picker.value = ''
    if (!file) return
    try {
      const snapshot = new Uint8Array(await file.arrayBuffer())
      await checkSnapshot(snapshot)
      const warning = 'Its keys take the place of all that this engine holds.'
      if (await confirm(`Import ${file.name}?`, warning, 'Import')) await stage.replace(snapshot)
    } catch (error) {
      inform(`Cannot import ${file.name}`, `${messageOf(error)}. Your data is unchanged.`)
    }
  }

  async function exportFile(): Promise<void> {
    try {
      const bytes = await (await stage.current().engine).snapshot()
      const href = URL.createObjectURL(new Blob([bytes as Uint8Array<ArrayBuffer>]))
      h('a', { href, download: 'dump.rdb' }).click()
      setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_GRACE_MS)
    } catch (error) {
      inform('Cannot export', messageOf(error))
    }
  }

  async function reset(): Promise<void> {
    const warning = 'Its keys, settings and connections all go, and its clock returns to the present.'
    if (await confirm('Reset this engine?', warning, 'Reset')) await stage.replace()
  }

  const action = (name: Icon, label: string, title: string, onclick: () => unknown) =>
    button({ title, onclick, class: name }, icon(name), h('span', {}, label))
  byId('actions').append(
    action('share', 'Share', 'Make a link to these commands', () =>
      share(String(stage.current().transcript)),
    ),
    action('import', 'Import', 'Load an .rdb file', () => picker.click()),
    action('export', 'Export', 'Download an .rdb file that Redis can load', exportFile),
    action('reset', 'Reset', 'Start again with an empty engine', reset),
    action('theme', 'Theme', 'Switch between light and dark', switchTheme),
    picker,
  )
  document.documentElement.dataset.theme = recall('theme') ?? ''
}

function switchTheme(): void {
  const { dataset } = document.documentElement
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches
  const theme = isDark ? 'light' : 'dark'
  dataset.theme = theme
  remember('theme', theme)
}
