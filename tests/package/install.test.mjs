import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { root } from '../../scripts/tools/system.mjs'
import { emptyProject, scratchDir, tarball } from '../support/package.mjs'
import { addApp, EXPECTED } from './app.mjs'

async function installAndRun(spec) {
  const project = addApp(emptyProject())
  await project.run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', spec])
  const installed = readdirSync(join(project.dir, 'node_modules')).filter((name) => !name.startsWith('.'))
  assert.deepEqual(installed, ['redlet'])
  assert.deepEqual(JSON.parse(await project.node('import.mjs')), EXPECTED)
  assert.deepEqual(JSON.parse(await project.node('require.cjs')), EXPECTED)
  assert.match(await project.run('node_modules/.bin/redlet', ['--help']), /redlet serve/)
}

/** A repository of the files here as they are now, committed or not. */
function repositoryOfWorkTree() {
  const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' })
  const repository = scratchDir()
  const files = git(root, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')
  for (const file of files.filter((file) => file && existsSync(join(root, file)))) {
    cpSync(join(root, file), join(repository, file))
  }
  git(repository, 'init', '--quiet')
  git(repository, 'add', '--all')
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false']
  git(repository, ...settings.flatMap((setting) => ['-c', setting]), 'commit', '--quiet', '-m', 'Snapshot')
  return repository
}

test('npm installs the tarball, and nothing with it', () => installAndRun(tarball()))

// The clone has no pkg/, so this runs the whole build. Rust is compiled unless these very sources
// were compiled before, which in `npm test` they just were.
test('npm installs from a git URL', () => {
  const repository = repositoryOfWorkTree()
  assert.ok(!existsSync(join(repository, 'pkg')))
  return installAndRun(`git+${pathToFileURL(repository)}`)
})
