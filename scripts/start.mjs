// npm start [-- --dev]: builds the package and serves www/. PORT picks the port.
import { join } from 'node:path'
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
  const { url } = await listen({ '/pkg/': join(root, 'pkg'), '/': join(root, 'www') })
  console.log(`Redlet is at ${url}`)
})
