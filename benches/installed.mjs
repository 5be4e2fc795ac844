// Where the package under test lies: the unpacked tarball under `npm run bench`, and otherwise this clone.
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { root } from '../scripts/tools/system.mjs'

/** A folder in which `redlet` and its peers can be imported. */
export const project = process.env.REDLET_BENCH_PROJECT ?? root

export const packageDir = dirname(createRequire(join(project, 'package.json')).resolve('redlet/package.json'))
