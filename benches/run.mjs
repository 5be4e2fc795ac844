// npm run bench -- [--publish] [--no-build] [part of a file's name ...]. See docs/performance.md.
import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { cpus, loadavg } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { main, root, run, StepError, say } from '../scripts/tools/system.mjs'
import { scratchProject } from '../tests/support/package.mjs'
import { publish } from './publish/index.mjs'
import { verdicts } from './report.mjs'

const SUFFIX = '.bench.mjs'
const FLAGS = ['--publish', '--no-build']
const PEERS = ['ioredis', 'ioredis-mock', 'lru-cache']
const folder = join(root, 'benches')

function choose(words) {
  const files = readdirSync(folder).filter((name) => name.endsWith(SUFFIX))
  const all = files.map((name) => name.slice(0, -SUFFIX.length)).sort()
  const unknown = words.find((word) => !all.some((name) => name.includes(word)))
  if (unknown) throw new StepError(`"${unknown}" is none of: ${[...FLAGS, ...all].join(', ')}`)
  return all.filter((name) => words.length === 0 || words.some((word) => name.includes(word)))
}

/** Runs a benchmark in a process of its own. Gives the rows that it reported, unless it failed. */
function measure(name, project) {
  const rowsFile = join(project.dir, `${name}.jsonl`)
  writeFileSync(rowsFile, '')
  const preload = pathToFileURL(join(folder, 'preload.mjs')).href
  const env = { ...process.env, REDLET_BENCH_PROJECT: project.dir, REDLET_BENCH_ROWS: rowsFile }
  const args = ['--expose-gc', '--import', preload, join(folder, name + SUFFIX)]
  if (spawnSync(process.execPath, args, { stdio: 'inherit', env }).status !== 0) return undefined
  const lines = readFileSync(rowsFile, 'utf8').split('\n').filter(Boolean)
  return lines.map((line) => JSON.parse(line))
}

await main(async () => {
  const args = process.argv.slice(2)
  const chosen = choose(args.filter((arg) => !FLAGS.includes(arg)))
  const load = loadavg()[0]
  if (!args.includes('--no-build')) run(process.execPath, [join(root, 'scripts', 'build.mjs')])
  const project = scratchProject({ packages: Object.fromEntries(PEERS.map((name) => [name, name])) })
  const machine = `Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0]?.model.trim()}`
  say(`${machine}, load ${load.toFixed(1)}`)

  const results = {}
  for (const name of chosen) {
    const start = performance.now()
    const rows = measure(name, project)
    if (rows) results[name] = { machine, load, rows }
    else process.exitCode = 1
    say(`${name} ${rows ? 'took' : 'FAILED after'} ${((performance.now() - start) / 1000).toFixed(0)} s`)
  }
  for (const [name, { rows }] of Object.entries(results)) {
    for (const row of rows) {
      for (const { goal, met } of verdicts(row)) if (!met) say(`missed in ${name}: ${row.title}: ${goal}`)
    }
  }
  if (args.includes('--publish')) publish(results)
})
