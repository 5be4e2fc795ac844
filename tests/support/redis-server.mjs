import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { redisServer } from '../../scripts/tools/redis.mjs'

const running = new Set()
process.on('exit', () => {
  for (const stop of running) stop()
})
// Dying of a signal would skip the handler above.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(1))

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1')
  await once(listener, 'listening')
  const { port } = listener.address()
  await once(listener.close(), 'close')
  return port
}

/** Starts a real Redis on a loopback port, in an empty folder. It ends with `stop()`, or with this process. */
export async function startRedis({ program = redisServer(), config = {}, env = {} } = {}) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await launch(program, { port: await freePort(), bind: '127.0.0.1', save: '', ...config }, env)
    } catch (error) {
      // Another process may take the port between our look and the server's bind.
      if (attempt === 3 || !/already in use/.test(error.message)) throw error
    }
  }
}

async function launch(program, config, env) {
  const dir = mkdtempSync(join(tmpdir(), 'redlet-redis-'))
  const flags = Object.entries(config).flatMap(([name, value]) => [`--${name}`, String(value)])
  const child = spawn(program, flags, { cwd: dir, env: { ...process.env, ...env }, stdio: 'pipe' })
  function stop() {
    running.delete(stop)
    child.kill('SIGKILL')
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 })
  }
  running.add(stop)
  let log = ''
  await new Promise((resolve, reject) => {
    for (const output of [child.stdout, child.stderr]) {
      output.on('data', (text) => {
        log = (log + text).slice(-4000)
        if (log.includes('Ready to accept connections')) resolve()
      })
    }
    child.on('error', reject)
    child.on('close', () => reject(new Error(`${program} did not start:\n${log}`)))
  })
  for (const handle of [child, child.stdin, child.stdout, child.stderr]) handle.unref()
  return { port: config.port, dir, stop }
}
