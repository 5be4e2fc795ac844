// The one small application that every runtime and bundler must run.
import { cpSync } from 'node:fs'
import { scratchProject } from '../support/package.mjs'

/** What fixtures/scenario.mjs reports when all is well. */
export const EXPECTED = {
  set: 'OK',
  text: 'naïve ☕ '.repeat(8),
  ttl: 60,
  bytes: [255, 0],
  counter: '9007199254740993',
  error: 'ERR value is not an integer or out of range',
  otherEngine: null,
}

export function addApp(project) {
  cpSync(new URL('fixtures', import.meta.url), project.dir, { recursive: true })
  return project
}

export function appProject(options) {
  return addApp(scratchProject(options))
}

export function page(script) {
  return `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${script}`
}
