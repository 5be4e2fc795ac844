// npm test: every check. npm test -- PATH...: only those JS tests, against the pkg/ that is there.
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { availableParallelism, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { chromiumPath } from './tools/chromium.mjs'
import { installPackages, pack, packageBin } from './tools/packages.mjs'
import { redis7Server, redisServer } from './tools/redis.mjs'
import { runtimesDir } from './tools/runtimes.mjs'
import { installLinters, WASM_TARGET, wasmToolchain } from './tools/rust.mjs'
import { main, root, run, StepError, say } from './tools/system.mjs'

const SHOW_OUTPUT = { stdio: ['ignore', 'inherit', 'inherit'] }
const FILE_TIMEOUT_MS = 600_000

function step(name, body) {
  say(name)
  const start = performance.now()
  body()
  say(`${name}: done in ${((performance.now() - start) / 1000).toFixed(1)} s`)
}

/** Before any test starts, so that two tests never run the same installer at once. */
function installTools() {
  installPackages()
  installLinters()
  redisServer()
  redis7Server()
  chromiumPath()
  runtimesDir()
}

function lint() {
  const remedy = '`npm run format` mends what can be mended mechanically.'
  run('cargo', ['fmt', '--check'], { remedy })
  run(packageBin('biome'), ['check', '--error-on-warnings'], { remedy })
  run('cargo', ['clippy', '--all-targets', '--locked', '--', '-Dwarnings'])
  const fuzz = ['--manifest-path', 'fuzz/Cargo.toml']
  run('cargo', ['fmt', '--check', ...fuzz], { remedy })
  run('cargo', ['clippy', ...fuzz, '--no-default-features', '--target-dir', 'target', '--', '-Dwarnings'])
  const { env, cargoArgs } = wasmToolchain()
  run('cargo', ['clippy', '--target', WASM_TARGET, ...cargoArgs, '--', '-Dwarnings'], { env })
}

function testFiles(path) {
  if (!existsSync(path)) throw new StepError(`There is no ${path}.`)
  if (!statSync(path).isDirectory()) return [path]
  return readdirSync(path, { withFileTypes: true })
    .filter(({ name }) => name !== 'fixtures' && name !== 'node_modules')
    .filter((entry) => entry.isDirectory() || entry.name.endsWith('.test.mjs'))
    .flatMap((entry) => testFiles(join(path, entry.name)))
}

function runJsTests(paths, flags = [], env = {}) {
  const files = paths.flatMap(testFiles)
  if (files.length === 0) throw new StepError(`There is no *.test.mjs in ${paths.join(', ')}.`)
  const options = [`--test-concurrency=${availableParallelism()}`, `--test-timeout=${FILE_TIMEOUT_MS}`]
  run(process.execPath, ['--test', '--test-reporter=spec', ...options, ...flags, ...files], {
    ...SHOW_OUTPUT,
    env,
    name: 'node --test',
  })
}

function runAllJsTests() {
  const folder = mkdtempSync(join(tmpdir(), 'redlet-tarball-'))
  try {
    runJsTests([join(root, 'tests')], [], { REDLET_TARBALL: pack(folder) })
  } finally {
    rmSync(folder, { recursive: true })
  }
}

await main(() => {
  const args = process.argv.slice(2)
  if (args.length > 0) {
    if (!existsSync(join(root, 'pkg'))) throw new StepError('There is no pkg/. Run `npm run build` first.')
    const flags = args.filter((arg) => arg.startsWith('--'))
    const paths = args.filter((arg) => !flags.includes(arg))
    const from = process.env.INIT_CWD ?? '.'
    return runJsTests(
      paths.length > 0 ? paths.map((path) => resolve(from, path)) : [join(root, 'tests')],
      flags,
    )
  }
  step('tools', installTools)
  step('rustfmt, Biome and clippy', lint)
  step('Rust tests', () => run('cargo', ['test', '--quiet'], SHOW_OUTPUT))
  step('release build and tsc', () => run(process.execPath, ['scripts/build.mjs']))
  step('JS tests', runAllJsTests)
})
