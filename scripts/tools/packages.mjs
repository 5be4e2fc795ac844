// The npm packages that building and testing need.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, run, say } from './system.mjs'

export function readJson(...path) {
  return JSON.parse(readFileSync(join(...path), 'utf8'))
}

/** Runs `npm install` unless every devDependency is there in the version of package-lock.json. */
export function installPackages() {
  const locked = readJson(root, 'package-lock.json').packages
  const isInstalled = (name) => {
    const manifest = join(root, 'node_modules', name, 'package.json')
    return existsSync(manifest) && readJson(manifest).version === locked[`node_modules/${name}`]?.version
  }
  if (Object.keys(readJson(root, 'package.json').devDependencies).every(isInstalled)) return
  say('installing npm packages')
  // No scripts: ours would start this build again, and no dependency needs its own.
  run('npm', ['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'])
}

/** The path of a devDependency's program. */
export function packageBin(name) {
  return join(root, 'node_modules', '.bin', name)
}

/** Packs pkg/ as it stands into the empty `folder`, and returns the tarball's path. */
export function pack(folder) {
  run('npm', ['pack', '--ignore-scripts', '--loglevel=error', '--pack-destination', folder], {
    stdio: ['ignore', 'ignore', 2],
  })
  return join(folder, readdirSync(folder)[0])
}
