// Node has no file locks, and a process id in a file can outlive its process or mean another in a
// container. So the lock is a listening socket, which the system closes however its owner ends.
// Each contender puts one of its own in the directory and then looks for others. Of two that
// overlap, at least one sees the other, so there is never a second owner.

import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readdir, realpath, rm, symlink } from 'node:fs/promises'
import { connect, createServer, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const LOCK_NAME = /^redlet-[0-9a-f]{12}\.lock$/
/** macOS has the shortest limit, and a longer path would be cut without a word. */
const LONGEST_SOCKET_PATH = 103
/** How many times the first of simultaneous contenders looks for the others to have left. */
const LOOKS = 50

export type Unlock = () => Promise<void>

export const errorCode = (error: unknown) => (error as NodeJS.ErrnoException | undefined)?.code

const uniqueName = (ending: string) => `redlet-${randomBytes(6).toString('hex')}${ending}`

const inUse = (dir: string) => new Error(`The store in ${dir} is in use by another process or engine`)

/** Takes a directory for this caller alone, or throws. */
export async function lockDirectory(dir: string): Promise<Unlock> {
  if (process.platform === 'win32') return lockWithPipe(dir)
  const own = uniqueName('.lock')
  if (Buffer.byteLength(join(dir, own)) <= LONGEST_SOCKET_PATH) return lockWithSocket(dir, dir, own)
  const shortcut = join(tmpdir(), uniqueName(''))
  await symlink(dir, shortcut)
  try {
    return await lockWithSocket(dir, shortcut, own)
  } finally {
    await rm(shortcut)
  }
}

/** A named pipe has one owner and leaves nothing behind, so there is no contest to hold. */
async function lockWithPipe(dir: string): Promise<Unlock> {
  const digest = createHash('sha256').update((await realpath(dir)).toLowerCase())
  const server = await listen(`\\\\.\\pipe\\redlet-${digest.digest('hex')}`).catch((error) => {
    throw errorCode(error) === 'EADDRINUSE' ? inUse(dir) : error
  })
  return async () => void (await once(server.close(), 'close'))
}

async function lockWithSocket(dir: string, shortDir: string, own: string): Promise<Unlock> {
  const server = await listen(join(shortDir, own)).catch((cause) => {
    throw new Error(`Cannot lock ${dir}, which must be able to hold a Unix socket: ${cause.message}`, {
      cause,
    })
  })
  const unlock = async () => {
    server.close()
    await rm(join(dir, own), { force: true })
  }
  try {
    if (await winsContest(shortDir, own)) return unlock
    throw inUse(dir)
  } catch (error) {
    await unlock()
    throw error
  }
}

async function winsContest(dir: string, own: string): Promise<boolean> {
  const rivals: string[] = []
  for (const name of await readdir(dir)) {
    if (name === own || !LOCK_NAME.test(name)) continue
    if (await isListening(join(dir, name))) rivals.push(name)
    else await rm(join(dir, name), { force: true })
  }
  if (rivals.some((name) => name < own)) return false
  for (let look = 0; look < LOOKS; look++) {
    const names = await readdir(dir)
    // A rival that came just before this socket listened has removed it as dead.
    if (!rivals.some((name) => names.includes(name))) return names.includes(own)
  }
  return false
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref()
  // Writable by all, so that another user can tell when it is dead.
  server.listen({ path, exclusive: true, writableAll: true })
  await once(server, 'listening')
  // Failing to accept a rival's probe does not loosen the lock.
  return server.on('error', () => {})
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect({ path })
  try {
    await once(socket, 'connect')
    return true
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errorCode(error) ?? '')
  } finally {
    socket.destroy()
  }
}
