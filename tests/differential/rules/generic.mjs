import { anything, typeOnly, unordered } from '../harness/relaxations.mjs'

const setsDeadline = (words) => /^set$/i.test(words[0]) && words.some((word) => /^[ep]xat$/i.test(word))

// SET with a deadline in the past leaves an expired key. Whether a page of SCAN or a random pick meets it, and
// so removes it, rests on each server's own order. So such keys are looked up first.
function removeExpired(earlier) {
  const keys = earlier.flatMap(({ words }) => (words && setsDeadline(words) ? [words[1]] : []))
  return keys.length > 0 ? ['EXISTS', ...new Set(keys)] : undefined
}

export default {
  groups: ['generic'],
  commands: ['select', 'swapdb', 'dbsize'],
  relax: {
    keys: unordered,
    randomkey: typeOnly,
    // Cursors and the keys on each page are each server's own.
    scan: typeOnly,
    dump: typeOnly,
    'object|help': typeOnly,
    // Small integers are shared on purpose, as in Redis 7.
    'object|refcount': typeOnly,
    'object|freq': anything,
  },
  before: { scan: removeExpired, randomkey: removeExpired },
  exclude: {
    wait: true,
    waitaof: true,
    migrate: true,
    // Redis serves the keys that a swap brings in hash order. All waits are in database 0.
    swapdb: (words, { waiting }) => words.includes('0') && waiting() > 1,
  },
}
