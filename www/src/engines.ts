// The two kinds of workspace: the visitor's own, which is saved, and scratch ones.
import { indexedDbStorage, WorkerRedlet } from 'redlet/browser'
import { h, messageOf } from './dom.ts'
import { recall, remember } from './preferences.ts'
import { Workspace } from './workspace.ts'

const STORE = 'redlet-playground'
/** A quicker save changes only the dot, so that a screen reader does not announce every command twice. */
const SLOW_SAVE_MS = 400
/** A script yields early, so that Stop is heard soon. */
const config = { 'enable-debug-command': 'yes', 'busy-reply-threshold': 100 }
const SECOND_TAB = 'Another tab has your saved data, so nothing here is saved.'

/** Once told that it saves nothing, a tab leaves the store alone, even after the other tab has gone. */
let isSecondTab = false

export function scratchWorkspace(snapshot?: Uint8Array): Workspace {
  const workspace = new Workspace(WorkerRedlet.create({ config, snapshot }))
  const back = h('a', { href: '#' }, 'Back to my data')
  workspace.setStatus('scratch', 'Scratch engine. ', back)
  return workspace
}

/** Rejects, and says why, unless an engine can start from this file. */
export async function checkSnapshot(snapshot: Uint8Array): Promise<void> {
  await (await WorkerRedlet.create({ snapshot })).terminate()
}

/**
 * The saved data, or in its place `replacement`. Where the store cannot be had, the workspace says
 * so and keeps its data in memory, leaving the store as it is.
 */
export function savedWorkspace(replacement?: { snapshot?: Uint8Array }): Workspace {
  const snapshot = replacement?.snapshot
  if (isSecondTab) {
    const unsaved = new Workspace(WorkerRedlet.create({ config, snapshot }))
    unsaved.setStatus('warning', SECOND_TAB)
    return unsaved
  }
  const workspace: Workspace = new Workspace(
    openStore(replacement).then(
      (db) => {
        keepSaved(workspace, db)
        return db
      },
      (error) => {
        const cause = messageOf(error)
        isSecondTab = cause.includes('in use by another tab')
        workspace.setStatus('warning', isSecondTab ? SECOND_TAB : `Nothing here is saved. ${cause}`)
        return WorkerRedlet.create({ config, snapshot })
      },
    ),
  )
  workspace.setStatus('saving', 'Starting…')
  return workspace
}

async function openStore(replacement: { snapshot?: Uint8Array } | undefined): Promise<WorkerRedlet> {
  const storage = indexedDbStorage(STORE)
  if (replacement) {
    await storage.open()
    try {
      await storage.replace(new Uint8Array())
    } finally {
      await storage.close()
    }
    remember('clockLead', 0)
  }
  const db = await WorkerRedlet.create({ config, storage, snapshot: replacement?.snapshot })
  // TTLs were set by a clock that had been moved on.
  const lead = Number(recall('clockLead'))
  if (lead > 0) await db.clock.advance(lead)
  return db
}

function keepSaved(workspace: Workspace, db: WorkerRedlet): void {
  let isSaving = false
  let isDirty = false
  async function save(): Promise<void> {
    isDirty = true
    if (isSaving) return
    isSaving = true
    workspace.setStatus('saving', 'Saved in this browser')
    const slow = setTimeout(() => workspace.setStatus('saving', 'Saving…'), SLOW_SAVE_MS)
    try {
      while (isDirty) {
        isDirty = false
        remember('clockLead', (await db.clock.now()) - Date.now())
        await db.flush()
      }
      workspace.setStatus('saved', 'Saved in this browser')
    } catch (error) {
      workspace.setStatus('warning', `Saving failed. ${messageOf(error)}`)
    }
    clearTimeout(slow)
    isSaving = false
  }
  workspace.onChange = () => void save()
  void save()
}
