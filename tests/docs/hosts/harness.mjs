// Samples that belong in tests/differential/. Each runs beside a copy of the harness, with no other rules.
import assert from 'node:assert/strict'
import { cpSync, mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../../scripts/tools/system.mjs'
import { scratchProject } from '../../support/package.mjs'

function projectWith(path, code) {
  const project = scratchProject()
  const copied = ['tests/differential/harness', 'tests/differential/fuzz']
  for (const name of copied) cpSync(join(root, name), join(project.dir, name), { recursive: true })
  for (const name of ['scripts', 'tests/support']) symlinkSync(join(root, name), join(project.dir, name))
  mkdirSync(join(project.dir, 'tests/differential/rules'))
  project.write({ [path]: code })
  return project
}

export async function runCases(code) {
  const path = 'tests/differential/sample.test.mjs'
  assert.match(await projectWith(path, code).node('--test-reporter=tap', path), /^# pass [1-9]/m)
}

export async function runRules(code) {
  const project = projectWith('tests/differential/rules/sample.mjs', code)
  const flags = '--groups sample --commands 1000 --seed 1'.split(' ')
  assert.match(await project.node('tests/differential/fuzz/run.mjs', ...flags), / 0 differences$/)
}
