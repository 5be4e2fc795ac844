// A module hook that makes `import 'redlet'` load the package under test.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { project } from './installed.mjs'

const parentURL = pathToFileURL(join(project, 'package.json')).href

export function resolve(specifier, context, next) {
  return next(specifier, /^redlet($|\/)/.test(specifier) ? { ...context, parentURL } : context)
}
