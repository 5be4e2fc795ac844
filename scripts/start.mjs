// npm start [-- --dev]: builds the package and the playground, and serves www/dist. PORT picks the port.
import { join } from 'node:path'
import { packageBin } from './tools/packages.mjs'
import { serveFolders } from './tools/static-server.mjs'
import { main, root, run, StepError } from './tools/system.mjs'

const USUAL_PORT = 8080

async function listen(mounts) {
  const { PORT } = process.env
  try {
    return await serveFolders(mounts, { port: Number(PORT ?? USUAL_PORT) })
  } catch (error) {
    if (PORT === undefined) return serveFolders(mounts)
    throw new StepError(`Cannot listen on PORT=${PORT} (${error.code}). Choose another, or unset it.`)
  }
}

await main(async () => {
  run(process.execPath, ['scripts/build.mjs', ...process.argv.slice(2)])
  run(packageBin('vite'), ['build', 'www', '--logLevel', 'warn'], { env: { NODE_ENV: 'production' } })
  const { url } = await listen({ '/': join(root, 'www', 'dist') })
  console.log(`The playground is at ${url}`)
})
