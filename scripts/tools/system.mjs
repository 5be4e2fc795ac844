// What every script needs from the machine: running programs, finding them, and the per-user cache.
import { spawnSync } from 'node:child_process'
import { accessSync, constants, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The repository's top folder. */
export const root = join(dirname(fileURLToPath(import.meta.url)), '..', '..')

export const cacheDir =
  process.env.REDLET_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'redlet')

/** A failure whose message says all that the reader needs, so it is shown without a stack. */
export class StepError extends Error {}

/** Progress goes to stderr, because `npm pack` and test runners own stdout. */
export function say(message) {
  process.stderr.write(`redlet: ${message}\n`)
}

/** Runs a script's body, and turns a StepError into its message and a failing exit code. */
export async function main(body) {
  try {
    await body()
  } catch (error) {
    if (!(error instanceof StepError)) throw error
    say(error.message)
    process.exitCode = 1
  }
}

/** Runs a program with its output shown. If it fails, throws an error that ends with `remedy`. */
export function run(program, args, { remedy = '', name, env, ...options } = {}) {
  const { status, signal, error } = spawnSync(program, args, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...env },
    ...options,
  })
  if (status === 0) return
  const cause = error?.message ?? signal ?? `exit code ${status}`
  throw new StepError(`\`${name ?? [program, ...args].join(' ')}\` failed (${cause}). ${remedy}`.trim())
}

/** What a program prints, or undefined if it is missing or fails. */
export function output(program, args) {
  const { status, stdout } = spawnSync(program, args, { cwd: root, encoding: 'utf8' })
  return status === 0 ? stdout.trim() : undefined
}

/** The first of `names` that is an executable on PATH, as a full path. */
export function findOnPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable)
}

export function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK)
    return true
  } catch {
    return false
  }
}

/** The program that the environment variable `name` points to, if it is set. */
export function programFromEnv(name) {
  const value = process.env[name]
  if (!value) return undefined
  const path = isExecutable(value) ? value : findOnPath(value)
  if (!path) throw new StepError(`${name} is "${value}", which is not a program. Correct it or unset it.`)
  return path
}

/**
 * The cache folder `name`, which `fill(folder)` makes the first time. It appears whole or not at all,
 * so an interrupted install leaves nothing broken, and two processes may race.
 */
export function cached(name, fill) {
  const folder = join(cacheDir, name)
  if (existsSync(folder)) return folder
  mkdirSync(dirname(folder), { recursive: true })
  const draft = mkdtempSync(`${folder}.draft-`)
  try {
    fill(draft)
    renameSync(draft, folder)
  } catch (error) {
    rmSync(draft, { recursive: true, force: true })
    if (!existsSync(folder)) throw error
  }
  return folder
}

/** Installs Debian packages, as root or through a sudo that asks no password. */
export function aptInstall(packages, remedy) {
  const isRoot = process.getuid?.() === 0
  if (!findOnPath('apt-get') || (!isRoot && output('sudo', ['-n', 'true']) === undefined)) {
    throw new StepError(`Cannot install ${packages.join(', ')} without apt-get and root. ${remedy}`)
  }
  say(`installing ${packages.join(', ')} with apt-get`)
  const apt = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-o', 'DPkg::Lock::Timeout=300']
  const [program, ...prefix] = isRoot ? apt : ['sudo', '-n', ...apt]
  run(program, [...prefix, 'update'], { remedy })
  run(program, [...prefix, 'install', '-y', '--no-install-recommends', ...packages], { remedy })
}
