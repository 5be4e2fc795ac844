import { describeDifferences, differences, preciseDifferences } from '../harness/compare.mjs'
import { formatStep } from '../harness/lines.mjs'
import { Generator } from './generate.mjs'
import { Random } from './random.mjs'
import { shrink } from './shrink.mjs'

const SEQUENCE_LENGTH = 250

const culprit = ({ step }) => step.words?.[0].toLowerCase() ?? 'time or a disconnect'

/**
 * Runs about `commands` random commands on both servers. Yields `{ done }` after each sequence, with
 * `failure` (a case to paste, and how it differs) if there was one. A command at fault is left out from then on.
 */
export async function* fuzz({ commands, seed, groups, only }) {
  const generator = new Generator({ groups, only })
  const skip = new Set()
  for (let index = 0, done = 0; done < commands; index++) {
    const steps = generator.sequence(new Random(seed, index), SEQUENCE_LENGTH, skip)
    const options = { protocol: 2 + (index % 2) }
    const found = await differences(steps, options)
    done += steps.filter((step) => step.words).length || 1
    if (found.length === 0) {
      yield { done }
      continue
    }
    const { smallest, differing } = await reduce(steps, options, found)
    skip.add(culprit(differing[0]))
    const lines = [
      `== seed ${seed}, sequence ${index}`,
      `@resp ${options.protocol}`,
      ...smallest.map(formatStep),
    ]
    yield { done, failure: `${lines.join('\n')}\n\n${describeDifferences(differing)}` }
  }
}

async function reduce(steps, options, found) {
  const [first = found[0]] = await preciseDifferences(steps, options)
  const upToFirst = steps.slice(0, steps.indexOf(first.step) + 1 || undefined)
  // Any other difference on the way is left for its own report.
  const isSame = (outcome) => outcome.client === first.client && culprit(outcome) === culprit(first)
  const quick = { ...options, data: first.step.implied === true }
  const fails = async (candidate) => (await differences(candidate, quick)).some(isSame)
  const smallest = await shrink(upToFirst, fails)
  const differing = await preciseDifferences(smallest, options)
  return differing.length > 0 ? { smallest, differing } : { smallest: steps, differing: found }
}
