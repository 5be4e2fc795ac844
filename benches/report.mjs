// Figures on their way to the terminal and to docs/performance.md. This runs in Chromium too.

const SCALES = {
  ns: [
    [1e9, 's'],
    [1e6, 'ms'],
    [1e3, 'µs'],
  ],
  bytes: [[1e3, 'KB']],
}

/** Three significant digits. */
export function formatNumber(value) {
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(value < 1 ? 2 : 3)
}

export function formatFigure(value, unit) {
  const [divisor, name] = SCALES[unit].find(([least]) => value >= least) ?? [1, unit]
  return `${formatNumber(value / divisor)} ${name}`
}

/** Each figure of a row, with its ratio to the first. */
export function formatCells({ figures, unit }) {
  const [first, ...others] = Object.values(figures)
  const compared = (value) => `${formatFigure(value, unit)} (${formatNumber(value / first)}×)`
  return [formatFigure(first, unit), ...others.map(compared)]
}

/** What a row set out to reach, in words, and whether it did. */
export function verdicts({ figures, unit, goals = {}, limit }) {
  const [first] = Object.values(figures)
  const beside = Object.entries(goals).map(([peer, least]) => ({
    goal: `${peer} ≥ ${least}×`,
    met: figures[peer] / first >= least,
  }))
  return limit ? [...beside, { goal: `≤ ${formatFigure(limit, unit)}`, met: first <= limit }] : beside
}

/**
 * Prints and records one row. `figures` maps names to costs in `unit` ('ns' or 'bytes'), Redlet's first.
 * `goals` maps a peer to the least that its cost should be over Redlet's; `limit` caps Redlet's own.
 */
export function report(title, figures, { unit = 'ns', goals, limit, notes = {} } = {}) {
  const row = { title, unit, figures, goals, limit }
  const cells = formatCells(row)
  const lines = Object.keys(figures).map((name, i) =>
    `  ${name.padEnd(34)}${cells[i].padEnd(24)}${notes[name] ?? ''}`.trimEnd(),
  )
  const outcomes = verdicts(row).map(({ goal, met }) => `  goal ${goal}: ${met ? 'met' : 'MISSED'}`)
  console.log(['', title, ...lines, ...outcomes].join('\n'))
  // Set by whatever started this benchmark: preload.mjs, or chromium.bench.mjs.
  globalThis.recordRow?.(row)
}
