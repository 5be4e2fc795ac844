// Node processes, and `redlet` itself, that end with their test.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { root } from '../../scripts/tools/system.mjs'
import { RespClient } from './resp-client.mjs'

const CLI = join(root, 'pkg', 'cli.js')

/** `printed(pattern)` waits for a match in its stdout, and rejects, with its stderr, if it ends first. */
export function startNode(t, args, { shellPrefix, cwd = root } = {}) {
  const command = [process.execPath, ...args]
  if (shellPrefix) command.unshift('sh', '-c', `${shellPrefix}; exec "$@"`, 'sh')
  const child = spawn(command[0], command.slice(1), { cwd })
  t.after(() => child.kill('SIGKILL'))
  const output = { stdout: '', stderr: '' }
  for (const name of Object.keys(output)) {
    child[name].on('data', (text) => {
      output[name] += text
    })
  }
  const exit = once(child, 'close')
  async function printed(pattern) {
    const failure = exit.then(([code]) => Promise.reject(new Error(`Exit code ${code}: ${output.stderr}`)))
    failure.catch(() => {})
    while (!pattern.test(output.stdout)) await Promise.race([once(child.stdout, 'data'), failure])
    return pattern.exec(output.stdout)
  }
  return { child, output, exit, printed }
}

/** `redlet serve` on a free port, with a client. Under `--http-port` it has a `restUrl` too. */
export async function startServer(t, flags = [], { cli = CLI, ...options } = {}) {
  const server = startNode(t, [cli, 'serve', ...flags, '--port', '0'], options)
  const port = Number((await server.printed(/redis:\/\/127\.0\.0\.1:(\d+)\n/))[1])
  const [, restUrl] = flags.includes('--http-port') ? await server.printed(/(http:\S+)\n/) : []
  return { ...server, port, restUrl, client: await RespClient.connect(port) }
}

/** Runs `redlet` to its end, with arguments that hold no spaces. */
export function runCli(words, env = {}) {
  const options = { encoding: 'utf8', timeout: 60_000, env: { ...process.env, ...env } }
  return spawnSync(process.execPath, [CLI, ...words.split(' ')], options)
}
