// The Rust side of the tool chain: a compiler that reaches wasm32, wasm-bindgen and wasm-pack.
import { existsSync, readFileSync, symlinkSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { aptInstall, cached, findOnPath, output, root, run, StepError, say } from './system.mjs'

export const WASM_TARGET = 'wasm32-unknown-unknown'
const WASM_PACK_VERSION = '0.15.1'
const DEBIAN_LIBRARY_SOURCE = '/usr/lib/rustlib/src/rust/library'

/** `rustc --version`, which also checks that Rust is there at all. */
export function rustVersion() {
  const version = output('rustc', ['--version'])
  if (!version) throw new StepError('Rust is not on PATH. Install it with rustup, then run this again.')
  return version
}

/** What a cargo command needs to compile for wasm32: more environment, and more arguments. */
export function wasmToolchain() {
  rustVersion()
  if (process.env.REDLET_RUST === 'debian') return debianToolchain()
  if (hasWasmTarget()) return { env: {}, cargoArgs: [] }
  if (existsSync(DEBIAN_LIBRARY_SOURCE)) return debianToolchain()
  say(`adding Rust's ${WASM_TARGET} target`)
  output('rustup', ['target', 'add', WASM_TARGET])
  if (hasWasmTarget()) return { env: {}, cargoArgs: [] }
  say("rustup could not add it, so Debian's Rust will compile the standard library from source")
  return debianToolchain()
}

function hasWasmTarget() {
  return existsSync(output('rustc', ['--print', 'target-libdir', '--target', WASM_TARGET]) ?? '')
}

function debianToolchain() {
  const remedy = `Run \`rustup target add ${WASM_TARGET}\` where it can download.`
  const programs = ['cargo', 'rustc', 'cargo-clippy', 'clippy-driver']
  if (![DEBIAN_LIBRARY_SOURCE, ...programs.map((name) => `/usr/bin/${name}`)].every(existsSync)) {
    aptInstall(['rustc-web', 'cargo-web', 'rust-web-src', 'rust-web-clippy'], remedy)
  }
  // Links, because putting all of /usr/bin first on PATH would also change which Node runs.
  const links = cached('debian-rust', (folder) => {
    for (const name of programs) symlinkSync(`/usr/bin/${name}`, join(folder, name))
  })
  const linker = join(output('rustc', ['--print', 'target-libdir']), '..', 'bin', 'rust-lld')
  if (!existsSync(linker)) throw new StepError(`The Rust on PATH has no rust-lld to link with. ${remedy}`)
  return {
    env: {
      PATH: links + delimiter + process.env.PATH,
      RUSTC_BOOTSTRAP: '1',
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker,
    },
    cargoArgs: ['-Zbuild-std=std,panic_abort'],
  }
}

/** Adds rustfmt and clippy if the toolchain lacks them. */
export function installLinters() {
  for (const [command, component] of Object.entries({ fmt: 'rustfmt', clippy: 'clippy' })) {
    if (output('cargo', [command, '--version'])) continue
    run('rustup', ['component', 'add', component], { remedy: `Install ${component} for your Rust.` })
  }
}

/** The path of the wasm-bindgen CLI, whose version must be that of the crate in Cargo.lock. */
export function wasmBindgen() {
  const [, version] = /name = "wasm-bindgen"\s+version = "(.+)"/.exec(readFileSync(join(root, 'Cargo.lock')))
  // These four do nearly all of its work. Optimising only them keeps the install short.
  const hot = ['walrus', 'wasmparser', 'wasm-encoder', 'wasm-bindgen-cli-support']
  const settings = hot.map((name) => `package.${name}.opt-level=1`)
  return cargoTool('wasm-bindgen-cli', 'wasm-bindgen', version, settings)
}

export function wasmPack() {
  return cargoTool('wasm-pack', 'wasm-pack', WASM_PACK_VERSION)
}

function cargoTool(crate, program, version, settings = []) {
  const onPath = findOnPath(program)
  if (onPath && output(onPath, ['--version']) === `${program} ${version}`) return onPath
  const folder = cached(`${crate}-${version}`, (draft) => {
    say(`compiling ${program} ${version}, once for this user (a few minutes)`)
    const profile = ['debug=false', 'debug-assertions=false', 'overflow-checks=false', ...settings]
    const args = ['install', crate, '--version', version, '--bin', program, '--debug', '--root', draft]
    run('cargo', [...args, ...profile.flatMap((setting) => ['--config', `profile.dev.${setting}`])], {
      env: { CARGO_TERM_QUIET: 'true' },
      remedy: `Put ${program} ${version} on PATH.`,
    })
  })
  return join(folder, 'bin', program)
}
