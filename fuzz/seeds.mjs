// The first inputs of each target. Snapshots and payloads come from Redis, which has more encodings than we write.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Generator } from '../tests/differential/fuzz/generate.mjs'
import { Random } from '../tests/differential/fuzz/random.mjs'
import { startRedis } from '../tests/support/redis-server.mjs'
import { encodeCommand } from '../tests/support/resp.mjs'
import { RespClient } from '../tests/support/resp-client.mjs'
import { linesOf } from './targets.mjs'

const bytes = (text) => Buffer.from(text, 'latin1')
const LIBRARY = "#!lua name=l\nredis.register_function('f', function() return 1 end)"
const PACKING_LIMITS = ['hash-max-listpack', 'set-max-listpack', 'set-max-intset', 'zset-max-listpack']

function requests() {
  const generator = new Generator()
  const random = Array.from({ length: 150 }, (_, seed) => {
    const steps = generator.sequence(new Random(seed), 12).filter(({ words }) => words)
    return steps.slice(-14).map(({ words }) => encodeCommand(words))
  })
  const inline = linesOf('seeds/values.txt').map((line) => [
    `${line.replaceAll(';', '\r\n')}\nECHO "\\x41\\n"\nECHO 'a\\''\n`,
  ])
  return [...random, ...inline].map((parts, index) => bytes(String.fromCharCode(index) + parts.join('')))
}

/** Snapshots and payloads of every type, packed and not, without their footers. */
async function saved() {
  const server = await startRedis()
  const redis = await RespClient.connect(server.port)
  const [rdb, restore] = [[], []]
  try {
    for (const limit of ['128', '0']) {
      await redis.call('CONFIG', 'SET', ...PACKING_LIMITS.flatMap((name) => [`${name}-entries`, limit]))
      for (const line of linesOf('seeds/values.txt')) {
        await redis.call('FLUSHALL')
        for (const command of line.split(';')) await redis.call(...command.split(' '))
        await redis.call('SAVE')
        const folder = (await redis.call('CONFIG', 'GET', 'dir')).items[1].text
        rdb.push(readFileSync(join(folder, 'dump.rdb')).subarray(0, -8))
        restore.push(bytes((await redis.call('DUMP', 'k')).text.slice(0, -10)))
      }
      await redis.call('FUNCTION', 'LOAD', 'REPLACE', LIBRARY)
    }
    restore.push(bytes((await redis.call('FUNCTION', 'DUMP')).text.slice(0, -10)))
    return { rdb, restore }
  } finally {
    redis.close()
    await server.stop()
  }
}

export async function seeds() {
  return {
    ...(await saved()),
    resp: requests(),
    lua: linesOf('seeds/lua.txt').map(bytes),
    cjson: linesOf('seeds/cjson.txt').map(bytes),
    cmsgpack: linesOf('seeds/cmsgpack.txt').map((line) => Buffer.from(line.replaceAll(' ', ''), 'hex')),
    glob: linesOf('seeds/glob.txt').map((line) => bytes(line.replace('\t', '\n'))),
  }
}
