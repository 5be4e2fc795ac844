// npm run docs: rewrites the manual's tables of commands from the pkg/ that is there.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { PAGE, withCommandTables } from './docs/command-tables.mjs'
import { main, root, StepError, say } from './tools/system.mjs'

await main(async () => {
  if (!existsSync(join(root, 'pkg'))) throw new StepError('There is no pkg/. Run `npm run build` first.')
  const { Redlet } = await import('redlet')
  const path = join(root, PAGE)
  writeFileSync(path, withCommandTables(readFileSync(path, 'utf8'), new Redlet().commandDocs()))
  say(`wrote ${PAGE}`)
})
