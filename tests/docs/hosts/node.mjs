import assert from 'node:assert/strict'
import { sameNames, scratchProject } from '../../support/package.mjs'
import { withClaims } from '../claims.mjs'

let project

/** Runs a module against the tarball. It must reach its last line, and then let the process end. */
export async function runInNode(code) {
  project ??= scratchProject({ packages: sameNames('ioredis', 'redis', 'bullmq') })
  project.write({
    'sample.mjs': `import { deepStrictEqual as claim } from 'node:assert'\n${withClaims(code)}console.log('done')`,
  })
  assert.match(await project.guardedNode(['sample.mjs']), /^done$/m)
}
