import assert from 'node:assert/strict'
import { mkdirSync, symlinkSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { scratchProject } from '../../support/package.mjs'
import { startServer } from '../../support/processes.mjs'
import { checkProjectCommand } from '../project-commands.mjs'

const INPUT = 'SET greeting hello\nGET greeting\n'

const wordsOf = (line) => Array.from(line.matchAll(/'(.*?)'|\S+/g), ([word, quoted]) => quoted ?? word)

/** A user's shell in a project that has the tarball. Servers get free ports in place of those written. */
class Shell {
  #project = scratchProject()
  #bin = join(this.#project.dir, 'node_modules', '.bin')
  #restUrls = new Map()

  constructor(t) {
    this.t = t
    mkdirSync(this.#bin)
    symlinkSync('../redlet/pkg/cli.js', join(this.#bin, 'redlet'))
  }

  async serve(flags) {
    const at = flags.indexOf('--http-port') + 1
    const options = { cli: join(this.#bin, 'redlet'), cwd: this.#project.dir }
    const server = await startServer(this.t, at ? flags.with(at, '0') : flags, options)
    if (at) this.#restUrls.set(flags[at], server.restUrl)
    assert.equal((await server.client.call('PING')).text, 'PONG')
  }

  async prompt(line) {
    const [, file = 'typed.txt'] = /< (\S+)/.exec(line) ?? []
    this.#project.write({ [file]: INPUT })
    const script = line.includes('<') ? line : `${line} < ${file}`
    const PATH = this.#bin + delimiter + process.env.PATH
    assert.equal(await this.#project.run('sh', ['-c', script], { PATH }), 'OK\nhello')
  }

  /** With fetch, so that the tests need no curl. */
  async curl([flag, header, address, ...rest]) {
    assert.deepEqual([flag, rest], ['-H', []])
    const { port, pathname } = new URL(address)
    assert.ok(this.#restUrls.has(port), `The sample starts no server on port ${port}`)
    const url = new URL(pathname, this.#restUrls.get(port))
    const response = await fetch(url, { headers: [header.split(': ')] })
    assert.deepEqual(Object.keys(await response.json()), ['result'])
  }
}

/** Runs what a user of the package would type. What builds or tests the project is only checked. */
export async function runShellLines(code, t) {
  let shell
  for (const line of code
    .replace(/ *# .*/g, '')
    .split('\n')
    .filter(Boolean)) {
    const [program, ...words] = wordsOf(line)
    if (program !== 'redlet' && program !== 'curl') {
      checkProjectCommand(line)
      continue
    }
    shell ??= new Shell(t)
    if (program === 'curl') await shell.curl(words)
    else if (words[0] === 'serve') await shell.serve(words.slice(1))
    else await shell.prompt(line)
  }
}
