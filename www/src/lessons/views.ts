import { button, type Child, h, prose } from '../dom.ts'
import { icon, ladybird } from '../pictures.ts'
import { isDirection } from '../play.ts'
import type { Workspace } from '../workspace.ts'
import { LESSONS } from './index.ts'
import type { Lesson } from './lesson.ts'

const MOST_SHOWN_LINES = 2000

const linkTo = (lesson: Lesson) => `#lesson=${lesson.id}`
const badge = (lesson: Lesson) => ladybird(LESSONS.indexOf(lesson) + 1)

function panel(head: Child, ...content: Child[]): HTMLElement {
  return h(
    'div',
    { class: 'panel' },
    h('div', { class: 'panel-head' }, head),
    h('div', { class: 'scroller' }, ...content),
  )
}

const backLink = () => h('a', { href: '#', class: 'back' }, icon('back'), 'All lessons')

export function contentsView(): HTMLElement {
  const entry = (lesson: Lesson) => {
    const words = h('span', {}, h('strong', {}, lesson.title), h('span', { class: 'teaser' }, lesson.teaser))
    return h('li', {}, h('a', { href: linkTo(lesson) }, badge(lesson), words))
  }
  const parts = [...new Set(LESSONS.map(({ part }) => part))].flatMap((part) => [
    h('h3', { class: 'label' }, part),
    h('ul', { class: 'contents' }, ...LESSONS.filter((lesson) => lesson.part === part).map(entry)),
  ])
  const promise = h(
    'p',
    { class: 'footnote' },
    'Each lesson has a scratch engine, so your own keys are safe.',
  )
  return panel(h('h2', {}, 'Learn'), ...parts, promise)
}

export function sharedView(script: string): HTMLElement {
  const code = scriptView(script)
  code.tabIndex = 0
  return panel(
    backLink(),
    h('h2', { class: 'lesson-title' }, 'Shared commands'),
    h(
      'p',
      { class: 'intro' },
      'These came with the link. They run in a scratch engine, apart from your data.',
    ),
    code,
  )
}

export function lessonView(lesson: Lesson, workspace: Workspace): HTMLElement {
  const following = LESSONS[LESSONS.indexOf(lesson) + 1]
  const onwards = h(
    'a',
    { class: 'onwards', href: following ? linkTo(following) : '#' },
    following ? `Next: ${following.title}` : 'Back to my data',
    icon('next'),
  )
  let done = 0
  let isRunning = false

  const steps = lesson.steps.map((step, index) => {
    const run = button({ onclick: () => runUpTo(index) }, icon('play'), `Run step ${index + 1}`)
    const outcome = h('p', { class: 'outcome', role: 'status' })
    const element = h('li', {}, h('p', {}, ...prose(step.text)), scriptView(step.script), run, outcome)
    return { step, run, outcome, element }
  })

  /** Steps build on each other, so any that were skipped run first. */
  async function runUpTo(last: number): Promise<void> {
    if (isRunning) return
    isRunning = true
    for (const { step, run, outcome, element } of steps.slice(done, last + 1)) {
      element.dataset.state = 'running'
      if (step.wire !== undefined) workspace.showWire(step.wire)
      await workspace.play(step.script)
      element.dataset.state = 'done'
      outcome.replaceChildren(h('span', {}, ...prose(step.outcome)))
      const hadFocus = document.activeElement === run
      const next = steps[++done]?.run ?? onwards
      next.classList.add('primary')
      if (hadFocus) next.focus({ preventScroll: true })
      run.remove()
      next.scrollIntoView({ block: 'nearest' })
      outcome.scrollIntoView({ block: 'nearest' })
    }
    isRunning = false
  }

  if (lesson.isTimed) workspace.showBriefTimes()
  steps[0].run.classList.add('primary')
  return panel(
    backLink(),
    h('h2', { class: 'lesson-title', tabindex: -1 }, badge(lesson), lesson.title),
    h('p', { class: 'intro' }, ...prose(lesson.intro)),
    h('ol', { class: 'steps' }, ...steps.map(({ element }) => element)),
    onwards,
  )
}

function scriptView(script: string): HTMLElement {
  const lines = script.split('\n')
  const shown = lines.slice(0, MOST_SHOWN_LINES).map((line) => {
    if (isDirection(line)) return h('span', { class: 'direction' }, line)
    const [, name = '', rest] = /^([A-Z]+\b)?(.*)$/s.exec(line) ?? []
    return h('span', {}, name && h('b', {}, name), rest)
  })
  const rest = lines.slice(MOST_SHOWN_LINES).join('\n')
  return h('pre', { class: 'script' }, ...shown, rest)
}
