import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'

/**
 * Bundles the Worker `entry` of a scratch project with Wrangler's export conditions and its rule for
 * .wasm files. Returns options for `new Miniflare({ ...options, durableObjects, ... })`.
 */
export async function bundleWorker(project, entry) {
  const outdir = join(project.dir, 'dist-worker')
  await build({
    absWorkingDir: project.dir,
    entryPoints: { worker: entry },
    outdir,
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    external: ['cloudflare:*'],
    loader: { '.wasm': 'copy' },
    logLevel: 'silent',
  })
  const wasmFiles = readdirSync(outdir).filter((name) => name.endsWith('.wasm'))
  return {
    modulesRoot: outdir,
    modules: [
      { type: 'ESModule', path: join(outdir, 'worker.js') },
      ...wasmFiles.map((name) => ({ type: 'CompiledWasm', path: join(outdir, name) })),
    ],
    compatibilityDate: '2026-04-01',
    // Or Miniflare would download a sample `request.cf`.
    cf: false,
  }
}

/** Miniflare's `durableObjects` for the bindings of a Wrangler configuration. */
export function durableObjectsOf({ durable_objects: { bindings }, migrations }) {
  const inSqlite = migrations.flatMap((migration) => migration.new_sqlite_classes)
  return Object.fromEntries(
    bindings.map(({ name, class_name: className }) => [
      name,
      { className, useSQLite: inSqlite.includes(className) },
    ]),
  )
}
