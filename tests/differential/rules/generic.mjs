import { anything, typeOnly, unordered } from '../harness/relaxations.mjs'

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
  exclude: { wait: true, waitaof: true, migrate: true },
}
