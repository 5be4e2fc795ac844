import { show } from '../../support/resp.mjs'
import { compareData } from './final-data.mjs'
import { formatStep } from './lines.mjs'
import { RealSide } from './real-side.mjs'
import { Session } from './session.mjs'

const MOST_SHOWN = 12
const WIDTH = 400

let real

/** Runs steps on both servers, each as good as new, then compares their data. Returns the outcomes. */
export async function compare(steps, { protocol = 2, pipeline = true, data = true, encodings = true } = {}) {
  real ??= new RealSide()
  await real.reset()
  const session = new Session(real, { protocol, pipeline })
  try {
    await session.run(steps)
    if (data && !session.differs) await compareData(session, { encodings })
  } finally {
    real.rest()
  }
  return session.outcomes
}

/** The outcomes that differ. */
export async function differences(steps, options) {
  return (await compare(steps, options)).filter((outcome) => !outcome.agree)
}

/** As `differences`, but goes step by step after a failure, so that each is laid at the right line. */
export async function preciseDifferences(steps, options) {
  const found = await differences(steps, options)
  if (found.length === 0) return found
  const precise = await differences(steps, { ...options, pipeline: false })
  return precise.length > 0 ? precise : found
}

export const showAll = (values) => values.map(show).join('  ') || '(nothing)'

/** Both texts, cut to the part around their first difference. */
function excerpts(ours, real) {
  let same = 0
  while (same < ours.length && ours[same] === real[same]) same++
  const from = Math.max(ours.length, real.length) > WIDTH ? Math.max(0, same - WIDTH / 4) : 0
  const cut = (text) =>
    `${from ? '…' : ''}${text.slice(from, from + WIDTH)}${text.length > from + WIDTH ? '…' : ''}`
  return [cut(ours), cut(real)]
}

export function describeDifference({ step, client, ours, real }) {
  const [ourText, realText] = excerpts(showAll(ours), showAll(real))
  const heard = client === step.client ? '' : `   (as received by ${client})`
  return `${formatStep(step).slice(0, WIDTH)}${heard}\n    Redis:  ${realText}\n    Redlet: ${ourText}`
}

export function describeDifferences(found) {
  const more = found.length > MOST_SHOWN ? [`and ${found.length - MOST_SHOWN} more`] : []
  return [...found.slice(0, MOST_SHOWN).map(describeDifference), ...more].join('\n')
}
