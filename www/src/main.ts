// The address picks what is shown: the visitor's own data, #lesson=ID, or #run=COMMANDS.
import '@fontsource/bricolage-grotesque/latin-700.css'
import '@fontsource/jetbrains-mono/latin-400.css'
import './styles/base.css'
import './styles/layout.css'
import './styles/terminal.css'
import './styles/learn.css'
import './styles/keys.css'
import './styles/vitals.css'
import { addActions } from './actions.ts'
import { button, byId, h } from './dom.ts'
import { savedWorkspace, scratchWorkspace } from './engines.ts'
import { LESSONS } from './lessons/index.ts'
import { contentsView, lessonView, sharedView } from './lessons/views.ts'
import { flight, ladybird } from './pictures.ts'
import { addSwitcher, showPanel } from './switcher.ts'
import type { Workspace } from './workspace.ts'

const FIRST_STEPS = ['SET hello world EX 30', 'INCR visits', 'RPUSH todo eat sleep', 'HELP']

let saved: Workspace | undefined
let scratch: Workspace | undefined

function welcome(workspace: Workspace): Workspace {
  const example = (line: string) => button({ onclick: () => workspace.play(line) }, line)
  workspace
    .terminal(1)
    .output.note(
      'welcome',
      flight(),
      h('h2', {}, 'Go on, type something.'),
      h('p', {}, 'This is a whole Redis, with no server behind it. Nothing leaves your browser.'),
      h('p', { class: 'examples' }, ...FIRST_STEPS.map(example)),
    )
  return workspace
}

/** After a reset or an import, a scratch engine starts as `replacement` and a link's commands stay unrun. */
function route(replacement?: { snapshot?: Uint8Array }): void {
  const address = new URLSearchParams(location.hash.slice(1))
  const lesson = LESSONS.find(({ id }) => id === address.get('lesson'))
  const script = address.get('run')
  void scratch?.close()
  scratch = lesson || script !== null ? scratchWorkspace(replacement?.snapshot) : undefined
  if (!scratch) saved ??= welcome(savedWorkspace())
  const workspace = current()
  workspace.show()
  showPanel('learn')
  document.title = lesson ? `${lesson.title} · Redlet` : 'Redlet playground'

  const view = lesson ? lessonView(lesson, workspace) : script === null ? contentsView() : sharedView(script)
  byId('learn').replaceChildren(view)
  if (lesson) view.querySelector('h2')?.focus()
  else workspace.terminal(1).editor.focus()
  if (!lesson && script !== null && !replacement) void workspace.play(script)
}

function current(): Workspace {
  return (scratch ?? saved) as Workspace
}

async function replace(snapshot?: Uint8Array): Promise<void> {
  if (scratch) return route({ snapshot })
  await saved?.close()
  saved = savedWorkspace({ snapshot })
  if (!snapshot) welcome(saved)
  route()
}

document.querySelector('h1')?.prepend(ladybird(7))
addActions({ current, replace })
addSwitcher()
addEventListener('hashchange', () => route())
route()
