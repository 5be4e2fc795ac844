// What the package offers, and how each host finds redlet.wasm. The manifest's `exports` pick a host.
import { join } from 'node:path'
import { root } from '../tools/system.mjs'

export const templateDir = join(root, 'pkg-template')
export const pkgDir = join(root, 'pkg')

/** `redlet/NAME` is pkg-template/NAME.ts, and `redlet` is index.ts. To add a subpath, name it here. */
export const subpaths = [
  'index',
  'node',
  'browser',
  'ioredis',
  'node-redis',
  'testing',
  'upstash',
  'cache',
  'cloudflare',
]

/** pkg/HOST/NAME.js runs pkg-template/entries/HOST.ts, then exports the subpath NAME. So does pkg/node/. */
export const esmHosts = ['web', 'inline', 'workerd', 'edge-light']
