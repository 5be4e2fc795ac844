// npm run bench -- [part of a file's name ...]: runs each benches/*.bench.mjs in a process of its own.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

const folder = new URL('.', import.meta.url)
const wanted = process.argv.slice(2)
const all = readdirSync(folder).filter((name) => name.endsWith('.bench.mjs'))
const chosen = all.filter((name) => wanted.length === 0 || wanted.some((part) => name.includes(part)))

if (chosen.length === 0) {
  console.error(`No benchmark matches. There are: ${all.join(', ')}`)
  process.exit(2)
}
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}`)
for (const name of chosen.sort()) {
  const file = fileURLToPath(new URL(name, folder))
  if (spawnSync(process.execPath, ['--expose-gc', file], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1
}
