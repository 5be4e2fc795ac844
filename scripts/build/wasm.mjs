// Compiles the crate to redlet.wasm and wasm-bindgen's glue, or finds them already compiled.
import { createHash } from 'node:crypto'
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, dirname, join, resolve } from 'node:path'
import { readJson } from '../tools/packages.mjs'
import { rustVersion, WASM_TARGET, wasmBindgen, wasmPack, wasmToolchain } from '../tools/rust.mjs'
import { cacheDir, cached, root, run, say } from '../tools/system.mjs'

const SCRIPTS = ['wasm', 'optimise', 'short-copies'].map((name) => `scripts/build/${name}.mjs`)
const INPUTS = ['src', 'Cargo.toml', 'Cargo.lock', '.cargo', ...SCRIPTS]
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
  const flags = JSON.stringify([
    // Panic locations would otherwise publish the builder's home folder.
    `--remap-path-prefix=${homedir()}=~`,
    // Even at opt-level s, LLVM inlines anything marked `#[inline]` up to a cost of 325.
    '-Cllvm-args=-inlinehint-threshold=100',
  ])
  const toCargo = [...cargoArgs, '--config', `target.${WASM_TARGET}.rustflags=${flags}`]
  const args = ['--log-level', 'error', 'build', cdylibOnlyCrate(), ...options, '--out-dir', out]
  run(wasmPack(), [...args, '--', ...toCargo], { env: { ...env, PATH, CARGO_TARGET_DIR: targetDir } })
  say('optimising it with binaryen')
  const unoptimised = join(out, 'redlet_bg.wasm')
  run(process.execPath, [
    join(root, 'scripts', 'build', 'optimise.mjs'),
    unoptimised,
    join(out, 'redlet.wasm'),
  ])
  rmSync(unoptimised)
}

/**
 * Cargo silently drops LTO from a crate that is also an rlib, which the native tests need, and wasm-pack
 * cannot pass `--crate-type`. So it builds the same source under a manifest without the rlib.
 */
function cdylibOnlyCrate() {
  const crate = join(root, 'target', 'cdylib-only')
  rmSync(crate, { recursive: true, force: true })
  mkdirSync(crate, { recursive: true })
  const manifest = readFileSync(join(root, 'Cargo.toml'), 'utf8')
  writeFileSync(join(crate, 'Cargo.toml'), manifest.replace(/^crate-type = .*/m, 'crate-type = ["cdylib"]'))
  cpSync(join(root, 'Cargo.lock'), join(crate, 'Cargo.lock'))
  for (const folder of ['src', 'tests', 'benches']) symlinkSync(join(root, folder), join(crate, folder))
  return crate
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
