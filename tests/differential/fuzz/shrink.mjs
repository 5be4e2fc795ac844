import { isExcluded } from './generate.mjs'

/** The smallest list of steps that can be found for which `fails` still holds. */
export async function shrink(steps, fails) {
  let smallest = steps
  async function adopt(candidate) {
    const stillFails = await fails(candidate)
    if (stillFails) smallest = candidate
    return stillFails
  }

  // Setup lines bound what the others can cost, so they go last, when few others are left.
  for (const keepSetup of [true, false]) {
    for (let size = Math.ceil(smallest.length / 2); size >= 1; size = size > 1 ? Math.ceil(size / 2) : 0) {
      for (let end = smallest.length; end > 0; end -= size) {
        const kept = smallest.filter((step, i) => i < end - size || i >= end || (keepSetup && step.setup))
        if (kept.length < smallest.length) await adopt(kept)
      }
    }
  }

  for (let index = 0; index < smallest.length; index++) {
    for (const count of smallest[index].words && !smallest[index].setup ? [2, 1] : []) {
      for (let at = smallest[index].words.length - count; at >= 2; at--) {
        const words = smallest[index].words.toSpliced(at, count)
        if (!isExcluded(words)) await adopt(smallest.with(index, { ...smallest[index], words }))
      }
    }
  }
  return smallest
}
