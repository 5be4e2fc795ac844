// Gathers the files in ../rules/, each of which speaks for one family of commands.
import { readdirSync } from 'node:fs'
import { basename } from 'node:path'
import { exact } from './relaxations.mjs'

const folder = new URL('../rules/', import.meta.url)
const files = readdirSync(folder).filter((name) => name.endsWith('.mjs'))

/** Each file's default export, with the file's name as `name`. */
export const families = await Promise.all(
  files.sort().map(async (file) => ({
    name: basename(file, '.mjs'),
    ...(await import(new URL(file, folder))).default,
  })),
)

/** One table from every family's table of this kind, keyed by command. */
export function merged(kind) {
  const table = new Map()
  for (const family of families) {
    for (const [command, rule] of Object.entries(family[kind] ?? {})) {
      if (table.has(command)) throw new Error(`Two rule files have "${kind}" for ${command}`)
      table.set(command, rule)
    }
  }
  return table
}

/** The entry for `config|get`, or else for `config`. */
export function ruleFor(table, [name, first = '']) {
  const command = name.toLowerCase()
  return table.get(`${command}|${first.toLowerCase()}`) ?? table.get(command)
}

const relax = merged('relax')
const relaxBy = merged('relaxBy')

export function relaxationFor(words) {
  return ruleFor(relaxBy, words)?.(words) ?? ruleFor(relax, words) ?? exact
}
