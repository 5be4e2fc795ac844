import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { scratchProject } from '../support/package.mjs'

const fixture = (path) => new URL(`fixtures/${path}`, import.meta.url)

/** A project with the tarball, `packages`, the files of fixtures/FOLDER and the one that all share. */
export function projectFrom(folder, packages) {
  const project = scratchProject({ packages })
  cpSync(fixture(folder), project.dir, { recursive: true })
  cpSync(fixture('hour.cjs'), join(project.dir, 'hour.cjs'))
  return project
}

/** Runs a node:test file, which must pass and end by itself. */
export async function passes(project, file, env) {
  const output = await project.guardedNode(['--test-reporter=tap', file], env)
  assert.match(output, /^# pass [1-9]/m)
  assert.match(output, /^# fail 0\n# cancelled 0\n# skipped 0/m)
}
