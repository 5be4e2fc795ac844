// Scratch projects that hold Redlet as npm ships it.
import { execFile, execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { pack } from '../../scripts/tools/packages.mjs'
import { root } from '../../scripts/tools/system.mjs'

const GUARD = 'own-sockets-only.cjs'

const folders = []
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true })
})

/** An empty folder that is removed when the process ends. */
export function scratchDir() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'redlet-test-')))
  folders.push(folder)
  return folder
}

/** The packed tarball's path. `npm test` packs once for all files; a file run alone packs for itself. */
export function tarball() {
  process.env.REDLET_TARBALL ??= pack(scratchDir())
  return process.env.REDLET_TARBALL
}

/** A project with only a package.json and `files`, which maps paths to their text. */
export function emptyProject(files = {}) {
  const dir = scratchDir()
  const project = {
    dir,
    write(more) {
      for (const [path, text] of Object.entries(more)) {
        mkdirSync(dirname(join(dir, path)), { recursive: true })
        writeFileSync(join(dir, path), text)
      }
    },
    /** Runs a program in the project. Resolves to its stdout; rejects, with all its output, if it fails. */
    async run(program, args, env = {}) {
      // What `npm test` and node:test set for their own children is not in a user's shell.
      const inherited = Object.entries(process.env).filter(
        ([name]) =>
          !/^(npm_(config_local_prefix|package_|lifecycle_|command)|NODE_TEST_CONTEXT|INIT_CWD)/.test(name),
      )
      const options = { cwd: dir, env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env } }
      try {
        return (await promisify(execFile)(program, args, { ...options, maxBuffer: 2 ** 26 })).stdout.trim()
      } catch (error) {
        throw new Error(`${error.message}\n${error.stdout}`)
      }
    },
    node: (...args) => project.run(process.execPath, args),
    /** Runs Node so that a connection to any port that it did not open itself fails the run. */
    guardedNode(args, env) {
      cpSync(new URL(GUARD, import.meta.url), join(dir, GUARD))
      return project.run(process.execPath, args, {
        REDIS_URL: '',
        NODE_OPTIONS: `--require ./${GUARD}`,
        ...env,
      })
    },
  }
  project.write({ 'package.json': '{ "name": "app", "version": "1.0.0", "private": true }', ...files })
  return project
}

/**
 * An `emptyProject` with the tarball unpacked into node_modules/redlet, which is all that npm would do.
 * `packages` links devDependencies in beside it: `{ vitest: 'vitest', ioredis: 'ioredis-5' }`.
 */
export function scratchProject({ files, packages = {} } = {}) {
  const project = emptyProject(files)
  const modules = join(project.dir, 'node_modules')
  mkdirSync(join(modules, 'redlet'), { recursive: true })
  execFileSync('tar', ['-xzf', tarball(), '--strip-components=1', '-C', join(modules, 'redlet')])
  for (const [name, installedAs] of Object.entries(packages)) {
    mkdirSync(dirname(join(modules, name)), { recursive: true })
    symlinkSync(join(root, 'node_modules', installedAs), join(modules, name))
  }
  return project
}

/** `packages` for those that are installed under their own names. */
export const sameNames = (...names) => Object.fromEntries(names.map((name) => [name, name]))
