// The two kinds of workspace: the visitor's own, which is saved, and scratch ones.
import { indexedDbStorage, WorkerRedlet } from 'redlet/browser'
import { h, messageOf } from './dom.ts'
import { recall, remember } from './preferences.ts'
import { Workspace } from './workspace.ts'

const STORE = 'redlet-playground'
/** A quicker save changes only the dot, so that a screen reader does not announce every command twice. */
const SLOW_SAVE_MS = 400
const config = { 'enable-debug-command': 'yes' }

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
  const workspace: Workspace = new Workspace(
    openStore(replacement).then(
      (db) => {
        keepSaved(workspace, db)
        return db
      },
      (error) => {
        workspace.setStatus('warning', whyUnsaved(error))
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

function whyUnsaved(error: unknown): string {
  const cause = messageOf(error)
  if (cause.includes('in use by another tab'))
    return 'Another tab has your saved data. Nothing here is saved.'
  return `Nothing here is saved. ${cause}`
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
