// The named ways in which two replies may differ. Each is a function of two parsed values (see
// tests/support/resp.mjs) that says whether they agree. Under all of them, errors must be equal.

/** The same bytes. The default. */
export const exact = (ours, real) => ours.raw === real.raw

const sameSize = (ours, real) => ours.type === real.type && ours.items?.length === real.items?.length

/** Both are aggregates of one type and size, and `agree` holds for their items; or they are equal. */
function itemsAgree(agree) {
  return (ours, real) =>
    exact(ours, real) || (sameSize(ours, real) && !!ours.items && agree(ours.items, real.items, ours.type))
}

function sortedRuns(raws, run) {
  const runs = []
  for (let i = 0; i < raws.length; i += run) runs.push(raws.slice(i, i + run).join(''))
  return runs.sort().join('')
}

const sorted = (items, run) =>
  sortedRuns(
    items.map((item) => item.raw),
    run,
  )

/** The same items (or entries of a map) in any order. */
export const unordered = itemsAgree((ours, real, type) => {
  const run = type === '%' ? 2 : 1
  return sorted(ours, run) === sorted(real, run)
})

/** The same pairs in any order, whether flat (RESP2), a map, or arrays of two. */
export const unorderedPairs = itemsAgree((ours, real) => {
  const run = real[0]?.items ? 1 : 2
  return sorted(ours, run) === sorted(real, run)
})

function canonical({ type, raw, items }) {
  return items ? `${type}${items.length}\r\n${sortedRuns(items.map(canonical), type === '%' ? 2 : 1)}` : raw
}

/** The same items in any order, at every depth. */
export const unorderedDeep = (ours, real) => canonical(ours) === canonical(real)

/** Applies `relaxation` to every item. */
export const each = (relaxation) =>
  itemsAgree((ours, real) => ours.every((item, i) => relaxation(item, real[i])))

/** Applies the first relaxation to the first item, and so on. Further items must be equal. */
export const items = (...relaxations) =>
  itemsAgree((ours, real) => ours.every((item, i) => (relaxations[i] ?? exact)(item, real[i])))

/** In maps and flat name-value arrays, at every depth, relaxes the values of the named fields. */
export function fields(relaxations) {
  const byName = new Map(Object.entries(relaxations))
  const agree = itemsAgree((ours, real) =>
    ours.every((item, i) => ((i % 2 && byName.get(real[i - 1].text)) || agree)(item, real[i])),
  )
  return agree
}

/** Numbers, at every depth, may differ by this fraction of the real one. */
export function within(fraction) {
  return function agree(ours, real) {
    if (exact(ours, real)) return true
    if (ours.items) return each(agree)(ours, real)
    const [a, b] = [ours, real].map(({ text }) => (text ? Number(text) : Number.NaN))
    return ours.type === real.type && Math.abs(a - b) <= Math.abs(b) * fraction
  }
}

/** Numbers may differ in their last digits, as between two maths libraries. */
export const approximate = within(1e-12)

/** The same outermost RESP type, and no more. */
export const typeOnly = (ours, real) => (real.type === '-' ? exact(ours, real) : ours.type === real.type)

/** The same types and lengths at every depth, with any scalars. */
export const shape = (ours, real) => (real.items ? each(shape)(ours, real) : typeOnly(ours, real))

/** Anything but an error on one side only. */
export const anything = (ours, real) => exact(ours, real) || (ours.type !== '-' && real.type !== '-')

/** Those that a line can name, as in `SMEMBERS s ~unordered`. */
export const NAMED = {
  exact,
  unordered,
  unorderedPairs,
  unorderedDeep,
  approximate,
  shape,
  typeOnly,
  anything,
}
