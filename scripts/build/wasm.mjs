// Compiles the crate to redlet.wasm and wasm-bindgen's glue, or finds them already compiled.
import { createHash } from 'node:crypto'
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs'
import { delimiter, dirname, join, resolve } from 'node:path'
import { packageBin, readJson } from '../tools/packages.mjs'
import { rustVersion, WASM_TARGET, wasmBindgen, wasmPack, wasmToolchain } from '../tools/rust.mjs'
import { cacheDir, cached, root, run, say } from '../tools/system.mjs'

const INPUTS = ['src', 'Cargo.toml', 'Cargo.lock', '.cargo', 'scripts/build/wasm.mjs']
const BUILDS_KEPT = 20
const targetDir = resolve(root, process.env.CARGO_TARGET_DIR ?? 'target')

/**
 * The folder that holds redlet.wasm, redlet.js and redlet.d.ts for `profile` ('dev' or 'release').
 * Builds are kept per user under a hash of all that goes into them, so any clone can reuse one.
 */
export function buildWasm(profile) {
  const hash = hashInputs()
  const builds = join(cacheDir, `wasm-${profile}`)
  const known = join(builds, hash)
  if (existsSync(known)) {
    utimesSync(known, new Date(), new Date())
    return known
  }
  say(`compiling the engine (${profile})`)
  const out = join(targetDir, `redlet-${profile}`)
  rmSync(out, { recursive: true, force: true })
  if (profile === 'dev') compileDev(out)
  else compileRelease(out)
  // A file saved meanwhile may or may not be in this build, so no hash describes it.
  if (hashInputs() !== hash) return out
  const kept = cached(`wasm-${profile}/${hash}`, (folder) => cpSync(out, folder, { recursive: true }))
  dropOldest(builds)
  return kept
}

function compileDev(out) {
  const { env, cargoArgs } = wasmToolchain()
  const bindgen = wasmBindgen()
  run('cargo', ['rustc', '--lib', '--crate-type', 'cdylib', '--target', WASM_TARGET, ...cargoArgs], { env })
  run(bindgen, [join(targetDir, WASM_TARGET, 'debug', 'redlet.wasm'), '--target', 'web', '--out-dir', out])
  renameSync(join(out, 'redlet_bg.wasm'), join(out, 'redlet.wasm'))
}

function compileRelease(out) {
  const { env, cargoArgs } = wasmToolchain()
  const PATH = dirname(wasmBindgen()) + delimiter + (env.PATH ?? process.env.PATH)
  const options = ['--release', '--target', 'web', '--mode', 'force', '--no-opt', '--no-pack']
  run(wasmPack(), ['--log-level', 'warn', 'build', '.', ...options, '--out-dir', out, '--', ...cargoArgs], {
    env: { ...env, PATH },
  })
  say('optimising it with wasm-opt')
  const unoptimised = join(out, 'redlet_bg.wasm')
  run(packageBin('wasm-opt'), [unoptimised, '-O2', '--strip-producers', '-o', join(out, 'redlet.wasm')])
  rmSync(unoptimised)
}

function hashInputs() {
  const settings = Object.entries(process.env).filter(([name]) =>
    /RUSTFLAGS$|^CARGO_PROFILE_|^REDLET_RUST$/.test(name),
  )
  const binaryen = readJson(root, 'node_modules', 'binaryen', 'package.json').version
  const hash = createHash('sha256').update(JSON.stringify([rustVersion(), binaryen, settings.sort()]))
  for (const path of INPUTS.flatMap(filesUnder)) {
    const content = readFileSync(join(root, path))
    hash.update(`${path}\0${content.length}\0`).update(content)
  }
  return hash.digest('hex').slice(0, 32)
}

function filesUnder(path) {
  if (!statSync(join(root, path)).isDirectory()) return [path]
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`))
}

function dropOldest(builds) {
  // Another build may be dropping them too.
  const usedAt = (name) => statSync(join(builds, name), { throwIfNoEntry: false })?.mtimeMs ?? 0
  const newestFirst = readdirSync(builds).sort((a, b) => usedAt(b) - usedAt(a))
  for (const name of newestFirst.slice(BUILDS_KEPT)) {
    rmSync(join(builds, name), { recursive: true, force: true })
  }
}
