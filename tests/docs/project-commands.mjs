// Commands that build, test or measure the project cannot run inside its tests. What they name must exist.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import { packageBin } from '../../scripts/tools/packages.mjs'
import { root } from '../../scripts/tools/system.mjs'
import { read } from './pages.mjs'

const { name, version, scripts } = JSON.parse(read('package.json'))

const exists = (path) => existsSync(join(root, path))
const isFuzzTarget = (target) => read('fuzz/Cargo.toml').includes(`[[bin]]\nname = "${target}"`)

/** A form of command, and whether what it names is there. */
const FORMS = [
  [/^npm test -- (tests\S*)/, exists],
  [/^npm (?:run )?(?!install|pack)(\S+)/, (script) => script in scripts],
  [/^npm (pack)$/, () => 'prepare' in scripts],
  [/^npm install (\S+\.tgz)$/, (path) => basename(path) === `${name}-${version}.tgz`],
  [/^npx (\S+) \w+ (\S+)$/, (program, path) => existsSync(packageBin(program)) && exists(path)],
  [/^(?:\w+=\S+ )*node (?:--test )?(\S+)/, exists],
  [/^cargo \+nightly fuzz run .*?(\w+) -- /, isFuzzTarget],
]

export function checkProjectCommand(line) {
  const [form, isThere] = FORMS.find(([form]) => form.test(line)) ?? []
  assert.ok(form, `Nothing runs or checks: ${line}`)
  assert.ok(isThere(...form.exec(line).slice(1)), `This names something that the project lacks: ${line}`)
}
