// Reported rows as Markdown.
import { formatCells, verdicts } from '../report.mjs'

const line = (cells) => `| ${cells.join(' | ')} |`
const titleOf = ({ title, host }) => (host ? `${title}, in ${host}` : title)

function table(rows) {
  const names = [...new Set(rows.flatMap((row) => Object.keys(row.figures)))]
  const hasGoals = rows.some((row) => verdicts(row).length > 0)
  const header = ['', ...names, ...(hasGoals ? ['goal'] : [])]
  const body = rows.map((row) => {
    const [cells, own] = [formatCells(row), Object.keys(row.figures)]
    const goals = verdicts(row).map(({ goal, met }) => `${goal}: ${met ? 'met' : '**missed**'}`)
    const figures = names.map((name) => cells[own.indexOf(name)] ?? '')
    return [titleOf(row), ...figures, ...(hasGoals ? [goals.join('; ')] : [])]
  })
  return [header, header.map(() => '---'), ...body].map(line).join('\n')
}

/** One table for each first contender, with Node's rows before Chromium's. */
export function tablesOf(rows) {
  if (rows.length === 0) return 'Not measured yet.'
  const ordered = rows.toSorted((a, b) => Boolean(a.host) - Boolean(b.host))
  const firstOf = (row) => Object.keys(row.figures)[0]
  const firsts = [...new Set(ordered.map(firstOf))]
  return firsts.map((first) => table(ordered.filter((row) => firstOf(row) === first))).join('\n\n')
}

export function listMisses(rows) {
  const all = rows.flatMap((row) => verdicts(row).map((verdict) => ({ ...verdict, row })))
  const misses = all.filter(({ met }) => !met)
  const summary = `This run met ${all.length - misses.length} of its ${all.length} goals.`
  const items = misses.map(({ row, goal }) => `- \`${row.benchmark}\`, ${row.title}: ${goal}`)
  return misses.length === 0 ? summary : [`${summary} It missed:`, '', ...items].join('\n')
}
