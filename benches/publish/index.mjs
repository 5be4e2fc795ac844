// Writes a run's figures into docs/performance.md, and draws its chart.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, say } from '../../scripts/tools/system.mjs'
import { drawChart } from './chart.mjs'
import { listMisses, tablesOf } from './tables.mjs'

/** The last published run of each benchmark, so that one can be published without running the rest. */
const RESULTS = join(root, 'benches', 'results.jsonl')
const PAGE = join(root, 'docs', 'performance.md')
const BLOCK = /(<!-- figures: (.+?) -->\n)[\s\S]*?(<!-- end -->)/g

/** `fresh` maps the name of each benchmark that ran to `{ machine, load, rows }`. */
export function publish(fresh) {
  const lines = existsSync(RESULTS) ? readFileSync(RESULTS, 'utf8').trim().split('\n') : []
  const results = { ...Object.fromEntries(lines.map((line) => JSON.parse(line))), ...fresh }
  const entries = Object.entries(results).sort(([a], [b]) => a.localeCompare(b))
  writeFileSync(RESULTS, entries.map((entry) => `${JSON.stringify(entry)}\n`).join(''))

  const rows = entries.flatMap(([benchmark, run]) => run.rows.map((row) => ({ benchmark, ...row })))
  function block(name) {
    if (name === 'machine') return describeMachines(Object.values(results))
    if (name === 'misses') return listMisses(rows)
    return tablesOf(rows.filter((row) => name.split(' ').includes(row.benchmark)))
  }
  const page = readFileSync(PAGE, 'utf8')
  writeFileSync(
    PAGE,
    page.replace(BLOCK, (_, open, name, close) => `${open}${block(name)}\n${close}`),
  )
  writeFileSync(join(root, 'docs', 'performance.svg'), drawChart(rows))
  say('wrote docs/performance.md and docs/performance.svg')
}

function describeMachines(runs) {
  const machines = [...new Set(runs.map((run) => run.machine))].join('; ')
  const load = Math.max(...runs.map((run) => run.load)).toFixed(1)
  return `Measured with ${machines}. The load average was at most ${load} when a run began.`
}
