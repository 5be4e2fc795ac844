import { svg } from './dom.ts'

const ICONS = {
  share: 'M8.5 11.5l3-3M9 6l1.5-1.5a3.5 3.5 0 015 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 01-5-5L6 9',
  import: 'M10 13V3M6 7l4-4 4 4M4 13v4h12v-4',
  export: 'M10 3v10M6 9l4 4 4-4M4 13v4h12v-4',
  reset: 'M4 4v4h4M4.4 8A6 6 0 114.3 12',
  theme: 'M16.5 11.5A7 7 0 118.5 3.5a5.6 5.6 0 008 8z',
  play: 'M6.5 4.5v11l9-5.5z',
  pause: 'M7 5v10M13 5v10',
  plus: 'M10 4v12M4 10h12',
  close: 'M5 5l10 10M15 5L5 15',
  back: 'M16 10H4M9 5l-5 5 5 5',
  next: 'M4 10h12M11 5l5 5-5 5',
  enter: 'M16 5v6H5M8 7l-4 4 4 4',
}

export type Icon = keyof typeof ICONS

export function icon(name: Icon): SVGElement {
  return svg(
    'svg',
    { class: 'icon', viewBox: '0 0 20 20', 'aria-hidden': 'true' },
    svg('path', { d: ICONS[name] }),
  )
}

/** For each number of pairs: every pair's distance from the seam, height and radius. */
const SPOT_PAIRS = [
  [],
  [[7.5, 25, 3.6]],
  [
    [8, 20, 3],
    [6.5, 29.5, 2.7],
  ],
  [
    [8, 18.5, 2.4],
    [5, 25, 2.7],
    [8, 31, 2],
  ],
]

/** The mascot, with up to seven spots. An odd one lies on the seam. */
export function ladybird(spots: number): SVGElement {
  const dot = (cx: number, cy: number, r: number, name = 'spot') => svg('circle', { cx, cy, r, class: name })
  return svg(
    'svg',
    { class: 'ladybird', viewBox: '0 0 40 40', 'aria-hidden': 'true' },
    svg('path', { class: 'feelers', d: 'M17 6q-1-4-5-4.5M23 6q1-4 5-4.5' }),
    dot(20, 11, 7, 'head'),
    dot(20, 24, 15, 'shell'),
    svg('path', { class: 'seam', d: 'M20 9v30' }),
    spots % 2 === 1 && (spots === 1 ? dot(20, 23, 4.4) : dot(20, 14.5, 3)),
    ...SPOT_PAIRS[spots >> 1].flatMap(([x, y, r]) => [dot(20 - x, y, r), dot(20 + x, y, r)]),
    dot(16.8, 7.2, 1.2, 'eye'),
    dot(23.2, 7.2, 1.2, 'eye'),
  )
}

/** The mascot, at the end of a loop. */
export function flight(): SVGElement {
  const bird = ladybird(7)
  for (const side of ['width', 'height']) bird.setAttribute(side, '36')
  return svg(
    'svg',
    { class: 'flight', viewBox: '0 0 220 90', 'aria-hidden': 'true' },
    svg('path', { class: 'trail', d: 'M4 76c40 10 92 4 96-30 2-24-32-26-32-2 0 34 62 34 92 6' }),
    svg('g', { transform: 'translate(192 -8) rotate(52) scale(1.5)' }, bird),
  )
}
