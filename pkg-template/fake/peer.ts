import { createRequire } from 'node:module'

/**
 * A `require` that works from inside one of the user's packages. A test runner may have swapped the
 * package's entry for ours, but the files behind that entry are still the real ones.
 */
export function requireFrom(name: string): NodeJS.Require {
  try {
    return createRequire(createRequire(import.meta.url).resolve(`${name}/package.json`))
  } catch (cause) {
    throw new Error(`Redlet runs the real client, so it needs the package "${name}": npm install ${name}`, {
      cause,
    })
  }
}

export function refuseTopology(name: string): never {
  throw new Error(`Redlet is one standalone server, so it has no ${name}. Use a plain client`)
}
