// The chart of docs/performance.md: each peer's cost over Redlet's, on a logarithmic axis.
import { formatNumber } from '../report.mjs'

/** The benchmarks to draw, with what goes before their titles, and which of their rows. */
const SHOWN = [
  ['get-set', '', /./],
  ['collections', 'mix on a ', /of 16$/],
  ['ioredis', 'ioredis: ', /^SET/],
  ['serve', 'redis-benchmark ', /^(SET|GET|LPUSH|ZADD|LRANGE_100)$/],
  ['scripting', 'Lua ', /job queue|arithmetic|patterns/],
  ['snapshot', '', /strings$/],
  ['import', '', /./],
  ['fresh-engine', '', /./],
  ['memory', '', /./],
  ['pauses', '', /./],
]

const [WIDTH, LABELS, MARGIN, TOP, ROW] = [960, 510, 60, 58, 20]
const [AHEAD, BEHIND, GRID] = ['#2b7bba', '#d9730d', '#d0d7de']

const escaped = (words) => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;')
const text = (x, y, anchor, words) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${escaped(words)}</text>`

function barsOf(rows) {
  return SHOWN.flatMap(([benchmark, prefix, wanted]) =>
    rows
      .filter((row) => row.benchmark === benchmark && !row.host && wanted.test(row.title))
      .flatMap(({ title, figures }) => {
        const [[, ours], ...peers] = Object.entries(figures)
        return peers.map(([peer, cost]) => ({ label: `${prefix}${title} · ${peer}`, ratio: cost / ours }))
      }),
  )
}

export function drawChart(rows) {
  const bars = barsOf(rows)
  const powers = bars.map(({ ratio }) => Math.log10(ratio))
  const [low, high] = [Math.floor(Math.min(-1, ...powers)), Math.ceil(Math.max(1, ...powers))]
  const x = (power) => Math.round(LABELS + ((power - low) / (high - low)) * (WIDTH - LABELS - MARGIN))
  const bottom = TOP + bars.length * ROW
  const axis = Array.from({ length: high - low + 1 }, (_, i) => low + i).flatMap((power) => [
    `<path d="M${x(power)} ${TOP - 4}V${bottom}" stroke="${GRID}"/>`,
    text(x(power), TOP - 10, 'middle', `${10 ** power}×`),
  ])
  const marks = bars.flatMap(({ label, ratio }, i) => {
    const y = TOP + i * ROW
    const [left, right] = [x(0), x(powers[i])].sort((a, b) => a - b)
    const fill = ratio < 1 ? BEHIND : AHEAD
    return [
      text(LABELS - 10, y + 13, 'end', label),
      `<rect x="${left}" y="${y + 2}" width="${Math.max(right - left, 1)}" height="14" fill="${fill}"/>`,
      text(right + 5, y + 13, 'start', `${formatNumber(ratio)}×`),
    ]
  })
  const title = "A peer's time or memory over Redlet's, in Node. Right of 1×, Redlet is ahead."
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 12}" font-family="sans-serif" font-size="12">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(WIDTH / 2, 22, 'middle', title),
    ...axis,
    ...marks,
    '</svg>\n',
  ].join('\n')
}
