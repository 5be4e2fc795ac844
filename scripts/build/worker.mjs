// redlet/browser starts its worker from a string, so a bundler has no second entry to find or to copy.
import { join } from 'node:path'
import { build } from 'rolldown'
import { templateDir } from './layout.mjs'

const ID = join(templateDir, 'worker', 'source.js')

async function workerScript() {
  const { output } = await build({
    input: join(templateDir, 'worker', 'main.ts'),
    platform: 'browser',
    transform: { target: 'es2022' },
    write: false,
    output: { format: 'iife', minify: true },
  })
  return output[0].code
}

/** A Rolldown plugin that supplies pkg-template/worker/source.js. */
export const workerSource = {
  name: 'worker-source',
  resolveId: (id, importer) => (importer && join(importer, '..', id) === ID ? ID : null),
  load: async (id) => (id === ID ? `export const source = ${JSON.stringify(await workerScript())}` : null),
}
