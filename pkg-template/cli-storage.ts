import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { fileStorage, STORE_FILE } from './storage/file-storage.ts'
import type { Options } from './types.ts'

/** The engine's options for `redlet serve`. Any of `--dir`, `--appendonly yes` and `--save` asks for storage. */
export async function serverOptions(config: Record<string, string>): Promise<Options> {
  if (!config.dir && config.appendonly?.toLowerCase() !== 'yes' && !config.save) return { config }
  const dir = resolve(config.dir ?? '.')
  const options = { config: { ...config, dir }, storage: fileStorage(dir) }
  const dump = join(dir, 'dump.rdb')
  if (existsSync(join(dir, STORE_FILE))) {
    if (existsSync(dump)) console.error(`Redlet: not reading ${dump}, as there is a ${STORE_FILE} beside it`)
    return options
  }
  if (['appendonlydir', 'appendonly.aof'].some((name) => existsSync(join(dir, name)))) {
    console.error(
      `Redlet: the Redis append-only file in ${dir} is not read; SAVE in Redis puts its data in dump.rdb`,
    )
  }
  if (!existsSync(dump)) return options
  console.error(`Redlet: starting from ${dump}`)
  return { ...options, snapshot: await readFile(dump) }
}
