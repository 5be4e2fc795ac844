// node fuzz/run.mjs seed|replay [TARGET...]. See docs/limits.md.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { seeds } from './seeds.mjs'
import { targets } from './targets.mjs'

const folder = (kind, target) => fileURLToPath(new URL(`${kind}/${target}`, import.meta.url))

async function seed(names) {
  const all = await seeds()
  for (const name of names) {
    const corpus = folder('corpus', name)
    mkdirSync(corpus, { recursive: true })
    for (const [index, input] of all[name].entries()) writeFileSync(join(corpus, `seed-${index}`), input)
  }
}

function replay(names) {
  for (const name of names) {
    const folders = [folder('corpus', name), folder('artifacts', name)].filter(existsSync)
    const files = folders.flatMap((path) => readdirSync(path).map((file) => join(path, file)))
    let [accepted, crashed] = [0, 0]
    for (const file of files) {
      try {
        accepted += targets[name](readFileSync(file))
      } catch (error) {
        crashed++
        console.error(`${file}: ${error.message}`)
      }
    }
    console.log(`${name}: ${files.length} inputs, ${accepted} accepted, ${crashed} crashed`)
    if (crashed > 0 || files.length === 0) process.exitCode = 1
  }
}

const [verb, ...names] = process.argv.slice(2)
const action = { seed, replay }[verb]
if (action && names.every((name) => name in targets)) {
  await action(names.length > 0 ? names : Object.keys(targets))
} else {
  console.error(`Usage: node fuzz/run.mjs seed|replay [${Object.keys(targets).join('|')}]...`)
  process.exitCode = 2
}
