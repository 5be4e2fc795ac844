// Deno, Bun and the other big packages that only tests/package/ runs. They have a manifest of their
// own because installing Redlet from git downloads every devDependency of the root one.
import { createHash } from 'node:crypto'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { cached, root, run, say } from './system.mjs'

const source = join(root, 'tests', 'package', 'runtimes')

/** The folder whose node_modules holds them, installed on first use. */
export function runtimesDir() {
  const hash = createHash('sha256').update(readFileSync(join(source, 'package-lock.json')))
  return cached(`runtimes-${hash.digest('hex').slice(0, 12)}`, (folder) => {
    say('installing Deno, Bun, webpack and the edge runtime from npm')
    for (const file of ['package.json', 'package-lock.json']) cpSync(join(source, file), join(folder, file))
    run('npm', ['ci', '--prefix', folder, '--no-audit', '--no-fund'], { cwd: folder })
  })
}
