import { constants } from 'node:fs'
import { type FileHandle, mkdir, open, rename, rm } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { errorCode, lockDirectory, type Unlock } from './directory-lock.ts'
import type { Storage } from './storage.ts'

export const STORE_FILE = 'redlet.store'
const READ_SIZE = 1 << 20

/**
 * Keeps an engine's data in the file `redlet.store` in `dir`, which is made if need be. One engine
 * at a time can have it open.
 *
 * @example const db = await Redlet.create({ storage: fileStorage('data') })
 */
export function fileStorage(dir: string): Storage {
  if (typeof dir !== 'string' || dir === '') throw new TypeError('fileStorage takes the path of a directory')
  return new FileStorage(resolve(dir))
}

class FileStorage implements Storage {
  readonly #dir: string
  readonly #path: string
  /** Where a replacement is written, before it is renamed. */
  readonly #draftPath: string
  #file: FileHandle | undefined
  #unlock: Unlock | undefined

  constructor(dir: string) {
    this.#dir = dir
    this.#path = join(dir, STORE_FILE)
    this.#draftPath = `${this.#path}.new`
  }

  async open(): Promise<void> {
    const firstMade = await mkdir(this.#dir, { recursive: true })
    for (let made = this.#dir; firstMade && made.length >= firstMade.length; made = dirname(made)) {
      await syncDirectory(dirname(made))
    }
    this.#unlock = await lockDirectory(this.#dir)
    try {
      await rm(this.#draftPath, { force: true })
      await this.#openStore()
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return
      await this.close()
      throw error
    }
  }

  async *read(): AsyncIterable<Uint8Array> {
    for (let position = 0; this.#file; ) {
      const { buffer, bytesRead } = await this.#file.read(new Uint8Array(READ_SIZE), 0, READ_SIZE, position)
      if (bytesRead === 0 && position === 0) throw new Error(`The store is damaged: ${this.#path} is empty`)
      if (bytesRead === 0) return
      position += bytesRead
      yield buffer.subarray(0, bytesRead)
    }
  }

  append(bytes: Uint8Array): Promise<void> {
    return this.#openFile().appendFile(bytes)
  }

  sync(): Promise<void> {
    return this.#openFile().datasync()
  }

  async replace(bytes: Uint8Array): Promise<void> {
    try {
      await this.#writeDraft(bytes)
      // Windows does not rename over an open file.
      await this.#closeStore()
      await rename(this.#draftPath, this.#path)
    } catch (error) {
      // It may be what fills the disk. If it stays, the next `open` removes it.
      await rm(this.#draftPath, { force: true }).catch(() => {})
      throw error
    }
    await syncDirectory(this.#dir)
    await this.#openStore()
  }

  async close(): Promise<void> {
    const unlock = this.#unlock
    this.#unlock = undefined
    try {
      await this.#closeStore()
    } finally {
      await unlock?.()
    }
  }

  /** The draft gets the store's permissions, so that a store that was made private stays so. */
  async #writeDraft(bytes: Uint8Array): Promise<void> {
    const draft = await open(this.#draftPath, 'w', (await this.#file?.stat())?.mode)
    try {
      await draft.writeFile(bytes)
      await draft.sync()
    } finally {
      await draft.close()
    }
  }

  async #openStore(): Promise<void> {
    this.#file = await open(this.#path, constants.O_RDWR | constants.O_APPEND)
  }

  async #closeStore(): Promise<void> {
    const file = this.#file
    this.#file = undefined
    await file?.close()
  }

  #openFile(): FileHandle {
    if (!this.#file) throw new Error(`${this.#path} is not open`)
    return this.#file
  }
}

/** Makes a directory's names durable. Windows has no call for it. */
async function syncDirectory(dir: string): Promise<void> {
  if (process.platform === 'win32') return
  const handle = await open(dir, 'r')
  try {
    await handle.sync()
  } finally {
    await handle.close()
  }
}
